# SPDX-License-Identifier: GPL-2.0
"""A table of LEDs, and the overlay and udev rule that are made from it."""
