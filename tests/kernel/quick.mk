# SPDX-License-Identifier: GPL-2.0
# Shortens the build of a test kernel, which is most of a first run. Every make of that
# build reads this file, through $MAKEFILES. The project's modules are built without it.

# The tests spend their time in these, which keep -O2.
quick_hot := arch/% kernel/locking/% kernel/time/% kernel/trace/trace_preemptirq.o mm/%
quick_level = $(if $(filter $(quick_hot) %-O2.h.gch,$@),-O2,-O1)
quick_flags = $(c_flags) $(quick_level) -w -ftrack-macro-expansion=0

# These run for every lock and every delay. The drivers' memory is checked by their callers.
kernel/locking/lockdep.o kernel/trace/trace_preemptirq.o: KASAN_SANITIZE := n
arch/um/kernel/irq.o arch/um/kernel/time.o: KASAN_SANITIZE := n

# Most of a file's time goes into reading headers, so the common ones are compiled once for each
# level. They must not see the macros that name each file, which therefore get another prefix.
quick_renamed = $(subst KBUILD_,QUICK_,$(subst -include ,-include,$(quick_flags)))

ifeq ($(obj),.)
prepare: headers-O1.h.gch headers-O2.h.gch
%.gch: private is-kernel-object := y
headers-O1.h.gch headers-O2.h.gch: quick.h include/generated/asm-offsets.h \
	$(if $(wildcard $(srctree)/kernel/sched/rq-offsets.c),include/generated/rq-offsets.h)
	$(Q)$(CC) $(filter-out -DQUICK_% -D__QUICK_%,$(quick_renamed)) -o $@ $<
endif

# They do not suit a file that is built for the host, or that first defines a macro for them.
quick_search := /^\#include/ { print; exit } /^\#(define|undef)/ && !/_fmt/ { exit }
quick_suits = $(and $(filter -nostdinc,$(c_flags)),$(wildcard headers$(quick_level).h.gch), \
		    $(shell awk '$(quick_search)' $<))

# compiler-version.h is among them, and refuses to be read again.
quick_attempt = $(CC) -include headers$(quick_level).h -Wfatal-errors \
		$(filter-out %/compiler-version.h,$(quick_renamed)) -c -o $@ $< 2>>headers.log

# A file with other flags, or with a name that clashes with theirs, reads its own headers.
override cmd_cc_o_c = $(if $(quick_suits),$(quick_attempt) ||) $(CC) $(quick_flags) -c -o $@ $<
