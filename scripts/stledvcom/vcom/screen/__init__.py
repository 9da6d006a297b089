# SPDX-License-Identifier: GPL-2.0
"""What a person at the panel uses: test patterns, and the arrow keys."""
