# SPDX-License-Identifier: GPL-2.0
"""A chain through sysfs: its files, faults, timing, lines and triggers."""
