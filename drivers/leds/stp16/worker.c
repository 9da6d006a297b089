// SPDX-License-Identifier: GPL-2.0
/*
 * The owner of the wire. It advances the engine when that is due, lends the wire to
 * other work, and tries again after an error.
 *
 * It has a thread and one timer. The timer's handler advances the engine itself for
 * as long as the work cannot sleep and is short, and otherwise wakes the thread. The
 * two need no lock: the thread cancels the timer before it does anything, and starts
 * it as the last thing that it does.
 */

#include <linux/atomic.h>
#include <linux/bitops.h>
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/err.h>
#include <linux/hrtimer.h>
#include <linux/kernel_stat.h>
#include <linux/kthread.h>
#include <linux/minmax.h>
#include <linux/mutex.h>
#include <linux/overflow.h>
#include <linux/pm_qos.h>
#include <linux/ratelimit.h>
#include <linux/sched.h>
#include <linux/smp.h>

#include "chain.h"
#include "engine.h"
#include "worker.h"

#define STP16_MIN_RETRY_MS	4U
#define STP16_MAX_RETRY_MS	512U

/* A CPU that takes longer to leave its idle state makes the faintest LEDs waver. */
#define STP16_EXIT_LATENCY_US	10

/* The least pause between two interrupts. If the timer expires sooner, the first does not end. */
#define STP16_MIN_PAUSE_NS	(3 * NSEC_PER_USEC)

/* A loan keeps the LEDs dark and the bus locked, so loans take at most this part of the time. */
#define STP16_LOAN_ONE_IN	8

/**
 * enum stp16_request - the bits that others set for the worker
 * @STP16_LEVELS_CHANGED: a level has changed. While the engine runs periods, it finds
 *	changes itself, so the bit is left set and further changes wake nobody.
 * @STP16_MUST_RESET: the chips' mode and latch are not known
 */
enum stp16_request {
	STP16_LEVELS_CHANGED,
	STP16_MUST_RESET,
};

/**
 * struct stp16_worker - the wire's owner; what follows @loan is the thread's or the timer's
 * @chain: its chain
 * @kworker: the thread
 * @work: does what is due, in the thread
 * @timer: expires when something is due
 * @call_lock: lets in one call at a time, so that the thread rests between two
 * @running: the engine may be advanced
 * @requests: bits of &enum stp16_request
 * @loan: the work that waits for the wire, or NULL
 * @next: what the engine does next
 * @lending: @loan comes before that
 * @error: what the engine returned in the interrupt, for the thread to handle
 * @woken: the timer has queued @work
 * @irqs: the number of interrupts that its CPU had taken when it last expired
 * @spent_ns: the time that its handler had worked in that interrupt when it returned
 * @latency: keeps the CPUs out of their deep idle states
 * @awake: that request is in force, and the bus is kept awake too
 * @retry_ms: the wait after the last error; 0 while the bus works
 * @logged: the present failure is in the log
 * @limit: limits such messages for a bus that fails on and off
 * @retained: the LEDs that stay lit in a pause
 */
struct stp16_worker {
	struct stp16_chain *chain;
	struct kthread_worker *kworker;
	struct kthread_work work;
	struct hrtimer timer;
	struct mutex call_lock;	/* the thread may be real-time */
	bool running;
	unsigned long requests;
	struct stp16_loan *loan;

	struct stp16_due next;
	bool lending;
	int error;
	bool woken;
	unsigned long irqs;
	s64 spent_ns;
	struct pm_qos_request latency;
	bool awake;
	unsigned int retry_ms;
	bool logged;
	struct ratelimit_state limit;
	u8 retained[];
};

/**
 * struct stp16_call - a function that the thread runs while its caller waits
 * @work: what the thread gets
 * @chain: the chain
 * @call: the function
 * @data: for @call
 * @result: what @call returned
 */
struct stp16_call {
	struct kthread_work work;
	struct stp16_chain *chain;
	int (*call)(struct stp16_chain *chain, const void *data);
	const void *data;
	int result;
};

static void stp16_wake(struct stp16_worker *w)
{
	kthread_queue_work(w->kworker, &w->work);
}

static void stp16_keep_awake(struct stp16_worker *w, bool awake)
{
	struct stp16_bus *bus = w->chain->wire.bus;

	if (awake == w->awake)
		return;

	w->awake = awake;
	if (awake)
		cpu_latency_qos_add_request(&w->latency, STP16_EXIT_LATENCY_US);
	else
		cpu_latency_qos_remove_request(&w->latency);

	if (bus->ops->keep_awake)
		bus->ops->keep_awake(bus, awake);
}

static int stp16_reset_if_needed(struct stp16_chain *chain)
{
	int ret;

	if (!test_and_clear_bit(STP16_MUST_RESET, &chain->worker->requests))
		return 0;

	ret = chain->engine->stop(chain);
	if (ret)
		return ret;

	return stp16_wire_reset(&chain->wire);
}

/* Leaves the chain dark as far as the pins can, without using the bus. */
static void stp16_abandon(struct stp16_chain *chain)
{
	chain->engine->stop(chain);
	stp16_wire_drop_leds(&chain->wire);
	set_bit(STP16_MUST_RESET, &chain->worker->requests);
}

static void stp16_bus_failed(struct stp16_worker *w, int error)
{
	stp16_abandon(w->chain);

	if (!w->logged && __ratelimit(&w->limit)) {
		dev_err(w->chain->dev, "bus failed: %pe; retrying\n", ERR_PTR(error));
		w->logged = true;
	}

	w->retry_ms = clamp(2 * w->retry_ms, STP16_MIN_RETRY_MS, STP16_MAX_RETRY_MS);
	w->next = stp16_due_at(ktime_add_ms(ktime_get(), w->retry_ms));
}

static void stp16_bus_works(struct stp16_worker *w)
{
	if (w->logged)
		dev_info(w->chain->dev, "bus works again\n");
	w->logged = false;
	w->retry_ms = 0;
}

static int stp16_advance(struct stp16_worker *w)
{
	struct stp16_chain *chain = w->chain;
	int ret;

	ret = stp16_reset_if_needed(chain);
	if (ret)
		return ret;

	ret = chain->engine->advance(chain, &w->next);
	if (ret)
		return ret;

	/* After an error, only a whole picture or a whole period shows that all works again. */
	if (w->next.at == STP16_NEVER || (w->next.periodic && w->next.yield_at != STP16_NEVER))
		stp16_bus_works(w);

	return 0;
}

static int stp16_run_loan(struct stp16_worker *w)
{
	struct stp16_loan *loan = xchg(&w->loan, NULL);
	struct stp16_chain *chain = w->chain;
	const struct stp16_engine *engine = chain->engine;
	s64 took_ns, spacing_ns;
	ktime_t began;
	int ret;

	/* No ordinary task may preempt the thread while the chain is dark. */
	if (!engine->realtime)
		sched_set_fifo_low(current);

	ret = stp16_reset_if_needed(chain);
	if (!ret)
		ret = engine->yield(chain);
	began = ktime_get();
	if (!ret)
		ret = loan->run(loan);
	took_ns = ktime_sub(ktime_get(), began);

	if (!engine->realtime)
		sched_set_normal(current, 0);

	spacing_ns = STP16_LOAN_ONE_IN * took_ns;
	if (engine->spacing_ns)
		spacing_ns = max(spacing_ns, engine->spacing_ns(chain, took_ns));
	loan->done(loan, ret, ktime_add_ns(began, spacing_ns));

	w->next.at = 0;
	w->next.takes_ns = STP16_SLEEPS;
	w->next.yield_at = STP16_NEVER;

	return ret;
}

/* Errors, retries and loans are all the thread's. */
static bool stp16_next_fits_irq(const struct stp16_worker *w)
{
	return !w->error && !w->retry_ms && !w->lending && stp16_fits_irq(w->next.takes_ns);
}

/* Chooses between a loan and the engine, and returns when that is due, or STP16_NEVER. */
static ktime_t stp16_next_at(struct stp16_worker *w)
{
	if (w->error)
		return 0;

	w->lending = w->next.yield_at != STP16_NEVER && READ_ONCE(w->loan);
	if (w->lending)
		return w->next.yield_at;

	if (w->next.at == STP16_NEVER && test_and_clear_bit(STP16_LEVELS_CHANGED, &w->requests))
		w->next.at = 0;

	return w->next.at;
}

/* The expiry with which the handler, or else the thread, usually runs at the time @at */
static ktime_t stp16_expiry(const struct stp16_worker *w, ktime_t at)
{
	return ktime_sub_ns(at, stp16_stopwatch_late_ns(&w->chain->watch, stp16_next_fits_irq(w)));
}

/* For a wait that is too short to sleep */
static void stp16_spin(ktime_t now, ktime_t until)
{
	if (ktime_before(now, until))
		stp16_delay(ktime_sub(until, now));
}

/*
 * The time that the handler has already taken in this interrupt. The timer core calls it
 * again, with interrupts still off, if other timers have run until its new expiry.
 * Where the timer's interrupts are not counted, as on x86, this costs a needless pause.
 */
static s64 stp16_spent_ns(struct stp16_worker *w)
{
	unsigned long irqs = kstat_cpu_irqs_sum(smp_processor_id());

	return xchg(&w->irqs, irqs) == irqs ? w->spent_ns : 0;
}

static enum hrtimer_restart stp16_timer_expired(struct hrtimer *timer)
{
	struct stp16_worker *w = container_of(timer, struct stp16_worker, timer);
	struct stp16_stopwatch *watch = &w->chain->watch;
	ktime_t now = stp16_stopwatch_enter_irq(watch, hrtimer_get_expires(timer));
	ktime_t began = ktime_sub_ns(now, stp16_spent_ns(w)), at, expiry;

	for (w->spent_ns = 0; READ_ONCE(w->running); w->spent_ns = ktime_sub(now, began)) {
		at = stp16_next_at(w);
		expiry = stp16_expiry(w, at);
		if (!ktime_after(expiry, now) && !stp16_next_fits_irq(w)) {
			w->woken = true;
			stp16_wake(w);
			break;
		}

		if ((ktime_after(expiry, now) && !(w->next.exact && stp16_next_fits_irq(w))) ||
		    !stp16_fits_irq(ktime_sub(max(at, now), began) + w->next.takes_ns)) {
			/* Leaving an interrupt takes about as long as entering one. */
			now += max_t(s64, stp16_stopwatch_late_ns(watch, true), STP16_MIN_PAUSE_NS);
			hrtimer_set_expires(timer, max(expiry, now));
			return HRTIMER_RESTART;
		}

		stp16_spin(now, at);
		w->error = w->chain->engine->advance(w->chain, &w->next);
		now = stp16_stopwatch_lap(watch);
	}

	return HRTIMER_NORESTART;
}

static int stp16_do_what_is_due(struct stp16_worker *w, ktime_t now)
{
	ktime_t at;

	if (w->error)
		return xchg(&w->error, 0);

	/* A reset is prompt, unless the bus has just failed. */
	if (!w->retry_ms && test_bit(STP16_MUST_RESET, &w->requests))
		w->next = stp16_due_at(0);

	at = stp16_next_at(w);
	if (ktime_after(stp16_expiry(w, at), now))
		return 0;

	stp16_spin(now, at);

	return w->lending ? stp16_run_loan(w) : stp16_advance(w);
}

/* Does one thing at a time, so that a call never waits for more. */
static void stp16_work(struct kthread_work *work)
{
	struct stp16_worker *w = container_of(work, struct stp16_worker, work);
	struct stp16_stopwatch *watch = &w->chain->watch;
	ktime_t at, expiry;
	int ret;

	/* Pairs with the release in stp16_worker_start(), which hands over the wire. */
	if (!smp_load_acquire(&w->running))
		return;

	hrtimer_cancel(&w->timer);
	ret = stp16_do_what_is_due(w, stp16_stopwatch_enter_thread(watch, w->woken));
	w->woken = false;
	if (ret)
		stp16_bus_failed(w, ret);
	stp16_keep_awake(w, w->next.periodic);

	at = stp16_next_at(w);
	expiry = stp16_expiry(w, at);
	if (!ktime_after(expiry, stp16_stopwatch_lap(watch)))
		stp16_wake(w);
	else if (at != STP16_NEVER)
		hrtimer_start(&w->timer, expiry, HRTIMER_MODE_ABS_HARD);
}

/* Has the levels shown soon. */
void stp16_worker_show(struct stp16_chain *chain)
{
	if (!test_and_set_bit(STP16_LEVELS_CHANGED, &chain->worker->requests))
		stp16_wake(chain->worker);
}

/* Has the chips reset and loaded again, for as long as that takes. */
void stp16_worker_recover(struct stp16_chain *chain)
{
	set_bit(STP16_MUST_RESET, &chain->worker->requests);
	stp16_wake(chain->worker);
}

/* Has @loan run between two periods. There is one at a time, and none while the worker pauses. */
void stp16_worker_lend(struct stp16_chain *chain, struct stp16_loan *loan)
{
	/* Pairs with the xchg() that takes it. */
	smp_store_release(&chain->worker->loan, loan);
	stp16_wake(chain->worker);
}

static void stp16_call_work(struct kthread_work *work)
{
	struct stp16_call *call = container_of(work, struct stp16_call, work);
	struct stp16_worker *w = call->chain->worker;

	hrtimer_cancel(&w->timer);
	call->result = call->call(call->chain, call->data);
	stp16_wake(w);
}

/**
 * stp16_worker_call() - have the wire's owner call a function, and wait for it
 * @chain: the chain, which may be paused
 * @call: the function. It comes between two steps of the engine, with the light as it is.
 * @data: for @call
 *
 * Return: what @call has returned.
 */
int stp16_worker_call(struct stp16_chain *chain, int (*call)(struct stp16_chain *, const void *),
		      const void *data)
{
	struct stp16_call waiting = { .chain = chain, .call = call, .data = data };

	guard(mutex)(&chain->worker->call_lock);

	kthread_init_work(&waiting.work, stp16_call_work);
	kthread_queue_work(chain->worker->kworker, &waiting.work);
	kthread_flush_work(&waiting.work);

	return waiting.result;
}

static int stp16_park(struct stp16_chain *chain, const void *keep)
{
	struct stp16_worker *w = chain->worker;
	struct stp16_loan *loan = xchg(&w->loan, NULL);
	int ret;

	if (loan)
		loan->done(loan, -ECANCELED, 0);
	if (xchg(&w->error, 0))
		stp16_abandon(chain);

	w->next = stp16_due_at(0);
	w->woken = false;
	stp16_levels_retained(chain, keep, w->retained);

	ret = stp16_reset_if_needed(chain);
	if (!ret)
		ret = chain->engine->park(chain, w->retained);
	if (ret)
		stp16_abandon(chain);
	stp16_keep_awake(w, false);

	return ret;
}

/**
 * stp16_worker_pause() - stop advancing the engine, and leave a last pattern
 * @chain: the chain, which may be paused already
 * @keep: the outputs that stay on, in full, if they have any light
 */
void stp16_worker_pause(struct stp16_chain *chain, const unsigned long *keep)
{
	int ret;

	WRITE_ONCE(chain->worker->running, false);

	ret = stp16_worker_call(chain, stp16_park, keep);
	if (ret)
		dev_err(chain->dev, "cannot set the last pattern: %pe\n", ERR_PTR(ret));
}

/* Timers run again in a panic's last loop, and must not light the chain. */
void stp16_worker_panic(struct stp16_chain *chain)
{
	WRITE_ONCE(chain->worker->running, false);
	if (chain->engine->panic)
		chain->engine->panic(chain);
}

/* Hands the wire to the worker. No LED lights until then. */
void stp16_worker_start(struct stp16_chain *chain)
{
	/* The thread may be looking at this for an LED that has just been set. */
	smp_store_release(&chain->worker->running, true);
	stp16_wake(chain->worker);
}

static void stp16_worker_destroy(void *kworker)
{
	kthread_destroy_worker(kworker);
}

/* For a chain that has its engine */
int stp16_worker_init(struct stp16_chain *chain)
{
	struct stp16_worker *w;
	int ret;

	w = devm_kzalloc(chain->dev, struct_size(w, retained, chain->wire.len), GFP_KERNEL);
	if (!w)
		return -ENOMEM;

	ret = devm_mutex_init(chain->dev, &w->call_lock);
	if (ret)
		return ret;

	w->chain = chain;
	w->next = stp16_due_at(0);
	kthread_init_work(&w->work, stp16_work);
	hrtimer_setup(&w->timer, stp16_timer_expired, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	ratelimit_state_init(&w->limit, 60 * HZ, 3);
	chain->worker = w;

	w->kworker = kthread_run_worker(0, "stp16/%s", chain->label);
	if (IS_ERR(w->kworker))
		return dev_err_probe(chain->dev, PTR_ERR(w->kworker), "cannot start a thread\n");

	/* Ahead of ordinary tasks, and behind the interrupt threads that the bus may need */
	if (chain->engine->realtime)
		sched_set_fifo_low(w->kworker->task);

	return devm_add_action_or_reset(chain->dev, stp16_worker_destroy, w->kworker);
}
