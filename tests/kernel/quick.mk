# SPDX-License-Identifier: GPL-2.0
# Shortens the build of a test kernel, which is most of a first run. Every make of that
# build reads this file, through $MAKEFILES. The project's modules are built without it.

%.o: KBUILD_CFLAGS += -O1

# The tests spend their time here.
arch/%.o kernel/locking/%.o kernel/time/%.o mm/%.o: KBUILD_CFLAGS += -O2

# These come with options that the tests need, and never see the drivers' memory.
block/%.o drivers/pci/%.o io_uring/%.o net/ipv4/%.o net/ipv6/%.o: KASAN_SANITIZE := n
