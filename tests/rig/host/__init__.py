# SPDX-License-Identifier: GPL-2.0
"""The half of the rig that runs on the host: it builds, boots and judges."""
