# SPDX-License-Identifier: GPL-2.0
"""The half of the rig that runs inside the test machine, on the emulated board."""
