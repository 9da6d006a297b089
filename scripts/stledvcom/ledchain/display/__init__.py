# SPDX-License-Identifier: GPL-2.0
"""Signs and digits as ledchain.conf describes them, and the pictures that they show."""
