# SPDX-License-Identifier: GPL-2.0
"""A production line's CSV file, and the figures that it gives."""
