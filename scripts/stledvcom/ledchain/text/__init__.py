# SPDX-License-Identifier: GPL-2.0
"""Fonts, lettering and seven-segment digits."""
