# SPDX-License-Identifier: GPL-2.0
# Shortens the build of a test kernel, which is most of a first run. Every make of that
# build reads this file, through $MAKEFILES. The project's modules are built without it.

# The tests spend their time in these, which keep -O2.
quick_hot := arch/%.o kernel/locking/%.o kernel/time/%.o kernel/trace/trace_preemptirq.o mm/%.o \
	     %-hot.h.gch

# These come with options that the tests need, and never see the drivers' memory.
quick_plain := drivers/tty/%.o drivers/video/%.o fs/overlayfs/%.o fs/proc/%.o kernel/trace/%.o \
	       net/%.o %-plain.h.gch
$(quick_plain): private KASAN_SANITIZE := n

# These run for every lock and every delay, and their callers check the drivers' memory.
kernel/locking/lockdep.o arch/um/kernel/irq.o arch/um/kernel/time.o: KASAN_SANITIZE := n

quick_kind = $(if $(filter $(quick_hot),$@),hot,$(if $(filter $(quick_plain),$@),plain,usual))
quick_flags = $(c_flags) $(if $(filter hot,$(quick_kind)),-O2,-O1) -w -ftrack-macro-expansion=0

# Much of a file's time goes into reading headers, so the common ones are compiled once for each
# kind. They must not see the macros that name each file, which therefore get another prefix.
quick_headers := headers-hot.h.gch headers-plain.h.gch headers-usual.h.gch
quick_renamed = $(subst KBUILD_,QUICK_,$(subst -include ,-include,$(quick_flags)))

ifeq ($(obj),.)
prepare: $(quick_headers)
$(quick_headers): private is-kernel-object := y
$(quick_headers): quick.h include/generated/asm-offsets.h \
	$(if $(wildcard $(srctree)/kernel/sched/rq-offsets.c),include/generated/rq-offsets.h)
	$(Q)$(CC) $(filter-out -DQUICK_% -D__QUICK_%,$(quick_renamed)) -o $@ $<
endif

# They do not suit a file that is built for the host, or that first defines a macro for them.
quick_search := /^\#include/ { exit } /^\#(define|undef)/ && !/_fmt/ { exit 1 }
quick_suits = $(and $(filter -nostdinc,$(c_flags)),$(wildcard headers-$(quick_kind).h.gch))

# compiler-version.h is among them, and refuses to be read again.
quick_attempt = awk '$(quick_search)' $< && $(CC) -include headers-$(quick_kind).h -Wfatal-errors \
		$(filter-out %/compiler-version.h,$(quick_renamed)) -c -o $@ $< 2>>headers.log

# A file with other flags, or with a name that clashes with theirs, reads its own headers.
override cmd_cc_o_c = $(if $(quick_suits),$(quick_attempt) ||) $(CC) $(quick_flags) -c -o $@ $<
