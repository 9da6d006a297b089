# SPDX-License-Identifier: GPL-2.0
"""One module for each command, named as the command is. None imports another."""
