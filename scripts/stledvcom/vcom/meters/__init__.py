# SPDX-License-Identifier: GPL-2.0
"""Where flicker readings come from."""
