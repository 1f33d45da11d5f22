//! Running units on real threads. Any thread gives any busy unit its turn, so the numbers of units
//! and of threads are independent.

use crate::observer::{Observer, Silent};
use crate::process_unit::{Global, Pause};
use crate::scheduler::Scheduler;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard};

/// A thread with nothing to do busy-waits, as in section 5.1.2, but only for this long: there may be
/// more threads than cores. Both come to about a millisecond, as wasm has no instruction to pause.
const SPINS: u32 = if cfg!(target_family = "wasm") { 2_000_000 } else { 40_000 };

struct Shared<'a> {
    scheduler: &'a mut Scheduler,
    fuel: u64,
    /// Why all threads must stop. When that is a collection, this is the thesis's GCFLAG.
    stop: Option<Pause>,
    sleepers: usize,
    workers: u64,
}

struct Pool<'a> {
    shared: Mutex<Shared<'a>>,
    wake: Condvar,
    /// There is a turn to take, or it is time to stop.
    news: AtomicBool,
    global: Global<'a>,
}

/// Runs until the fuel is spent or some unit needs all to stop. Also returns how many threads took steps.
pub fn run(scheduler: &mut Scheduler, global: Global, fuel: u64, threads: usize) -> (Pause, u64) {
    let pool = Pool {
        shared: Mutex::new(Shared { scheduler, fuel, stop: None, sleepers: 0, workers: 0 }),
        wake: Condvar::new(),
        news: AtomicBool::new(true),
        global,
    };
    rayon::in_place_scope(|scope| {
        (1..threads).for_each(|_| scope.spawn(|_| pool.work()));
        pool.work();
    });
    let shared = pool.lock();
    (shared.stop.unwrap_or(Pause::TurnOver), shared.workers)
}

impl<'a> Pool<'a> {
    /// Spins with a growing delay, as in figure 5.6. The lock is never held for long, and being put
    /// to sleep for it would cost more than a FORK is worth.
    fn lock(&self) -> MutexGuard<'_, Shared<'a>> {
        let attempt = |delay: u32| {
            (0..delay).for_each(|_| pause());
            self.shared.try_lock().ok()
        };
        let spun = (0..SPINS.isqrt()).find_map(attempt);
        spun.unwrap_or_else(|| self.shared.lock().expect("no thread panics while it holds the scheduler"))
    }

    fn work(&self) {
        let mut worked = false;
        let mut shared = self.lock();
        while shared.stop.is_none() {
            let Some(mut unit) = shared.scheduler.start_turn() else {
                shared = self.wait(shared);
                continue;
            };
            let turn = shared.fuel.min(Silent::TURN);
            shared.fuel -= turn;
            if shared.fuel == 0 {
                shared.stop = Some(Pause::TurnOver);
            }
            self.publish(shared);

            let (steps, reason) = unit.run(self.global, &mut Silent, turn);

            shared = self.lock();
            worked |= steps > 0;
            shared.fuel += turn - steps - u64::from(reason == Pause::Scheduler);
            shared.scheduler.end_turn(unit, (steps, reason), false, &mut Silent);
            // A unit whose reason is overruled keeps its entry, and will give the reason again.
            if !matches!(reason, Pause::TurnOver | Pause::Scheduler) {
                shared.stop = Some(reason);
            }
        }
        shared.workers += u64::from(worked);
        self.publish(shared);
    }

    /// Lets go of the lock, and tells the other threads what has changed.
    fn publish(&self, shared: MutexGuard<Shared>) {
        let news = shared.stop.is_some() || !shared.scheduler.turns.is_empty();
        set(self.global.any_idle, !shared.scheduler.idle_queue.is_empty());
        set(&self.news, news);
        if news && shared.sleepers > 0 {
            self.wake.notify_all();
        }
    }

    fn wait<'g>(&'g self, shared: MutexGuard<'g, Shared<'a>>) -> MutexGuard<'g, Shared<'a>> {
        self.publish(shared);
        let news = (0..SPINS).any(|_| {
            pause();
            self.news.load(Ordering::Relaxed)
        });
        let mut shared = self.lock();
        if !news && !self.news.load(Ordering::Relaxed) {
            shared.sleepers += 1;
            shared = self.wake.wait(shared).expect("no thread panics while it holds the scheduler");
            shared.sleepers -= 1;
        }
        shared
    }
}

/// Writes only a change, which spares the caches of the threads that poll the flag.
fn set(flag: &AtomicBool, value: bool) {
    if flag.load(Ordering::Relaxed) != value {
        flag.store(value, Ordering::Relaxed);
    }
}

fn pause() {
    // Or the compiler would drop a loop of these in wasm, where the hint is no instruction.
    std::hint::black_box(());
    std::hint::spin_loop();
}
