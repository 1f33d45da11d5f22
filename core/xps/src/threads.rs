//! Running units on real threads. Each thread is a unit with a pool of its own. One that has run dry says
//! so, and the next to notice sends it every other process that it has.

use crate::dispatcher::{Global, Pause, Tally, Unit, Workspace};
use crate::observer::Silent;
use crate::process_pool::{Order, Pool, ProcessPools};
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard};

/// The steps that a unit takes before it looks up from its work.
const TURN: u64 = 256;
/// A thread with nothing to do waits this long and then gives up, as there may be more threads than cores.
/// Both come to about a millisecond, as wasm has no instruction to pause.
const SPINS: u32 = if cfg!(target_family = "wasm") { 2_000_000 } else { 40_000 };

/// A lock that is never held for long, so that sleeping on it would cost more than waiting.
pub struct Lock<T>(Mutex<T>);

impl<T> Lock<T> {
    pub fn new(value: T) -> Self {
        Self(Mutex::new(value))
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        let attempt = |delay: u32| {
            (0..delay).for_each(|_| pause());
            self.0.try_lock().ok()
        };
        let spun = (0..SPINS.isqrt()).find_map(attempt);
        spun.unwrap_or_else(|| self.0.lock().expect("no thread panics while it holds a lock"))
    }
}

/// How far a stretch on threads may go.
pub struct Bounds {
    pub fuel: u64,
    /// Memory is to be collected when it has this many words.
    pub words: usize,
    pub answers: u64,
}

pub struct Stretch {
    pub pause: Option<Pause>,
    /// The steps of the unit that took most.
    pub longest: u64,
    /// How many threads took steps.
    pub workers: u64,
}

struct Network<'m, 's> {
    global: Global<'m, 's>,
    bounds: Bounds,
    /// Processes on their way to a unit that has none.
    parcels: Lock<Vec<Pool>>,
    parcel_count: AtomicUsize,
    hungry: AtomicUsize,
    /// The units that have processes, and the parcels.
    busy: AtomicUsize,
    spent: AtomicU64,
    live: AtomicI64,
    stop: AtomicBool,
}

struct Worker<'a> {
    pools: ProcessPools,
    workspace: &'a mut Workspace,
    tally: Tally,
    pause: Option<Pause>,
}

/// Runs one thread for each workspace, until a bound is met, nothing is ready, or a step needs all to stop.
pub fn run(
    global: Global,
    pools: &mut ProcessPools,
    workspaces: &mut [Workspace],
    tally: &mut Tally,
    bounds: Bounds,
) -> Stretch {
    let network = Network {
        global,
        bounds,
        parcels: Lock::new(Vec::new()),
        parcel_count: 0.into(),
        hungry: 0.into(),
        busy: workspaces.len().into(),
        spent: 0.into(),
        live: tally.live.into(),
        stop: false.into(),
    };
    let shares = pools.deal(workspaces.len());
    let mut workers: Vec<_> = (shares.into_iter().zip(workspaces))
        .map(|(pools, workspace)| Worker { pools, workspace, tally: Tally::default(), pause: None })
        .collect();
    rayon::in_place_scope(|scope| {
        let mut workers = workers.iter_mut();
        let own = workers.next();
        workers.for_each(|worker| scope.spawn(|_| network.work(worker)));
        own.into_iter().for_each(|worker| network.work(worker));
    });
    let mut stretch = Stretch { pause: None, longest: 0, workers: 0 };
    for (index, mut worker) in workers.into_iter().enumerate() {
        pools.add(index, worker.pools.take_all());
        tally.steps += worker.tally.steps;
        tally.inferences += worker.tally.inferences;
        tally.created += worker.tally.created;
        tally.peak = tally.peak.max(worker.tally.peak);
        tally.critical_path = tally.critical_path.max(worker.tally.critical_path);
        stretch.pause = stretch.pause.max(worker.pause);
        stretch.longest = stretch.longest.max(worker.tally.steps);
        stretch.workers += u64::from(worker.tally.steps > 0);
    }
    network.parcels.lock().drain(..).for_each(|parcel| pools.add(0, parcel));
    tally.live = network.live.into_inner();
    stretch
}

impl Network<'_, '_> {
    fn work(&self, worker: &mut Worker) {
        // On this thread's own stack, none of it shares a cache line with another's.
        let (mut pools, mut silent, mut peak) =
            (std::mem::replace(&mut worker.pools, ProcessPools::new(0, Order::Depth, 0)), Silent, 0);
        let mut unit =
            Unit::new(self.global, std::mem::take(worker.workspace), Tally::default(), &mut silent);
        while !self.stop.load(Ordering::Relaxed) && (pools.len() > 0 || self.wait_for_work(&mut pools)) {
            let spent = self.spent.fetch_add(TURN, Ordering::Relaxed);
            let end = unit.spent() + self.bounds.fuel.saturating_sub(spent).min(TURN);
            let going = self.take_turn(&mut unit, &mut pools, end, &mut worker.pause);
            let over = unit.spent().saturating_sub(end);
            if over > 0 {
                self.spent.fetch_add(over, Ordering::Relaxed);
            }
            if !going || spent + TURN + over >= self.bounds.fuel {
                self.stop.store(true, Ordering::Relaxed);
            }
            // The most that lived during the turn, with the other units as they last reported.
            let others = self.live.fetch_add(unit.tally.live, Ordering::Relaxed);
            peak = peak.max(others + unit.tally.peak);
            (unit.tally.live, unit.tally.peak) = (0, 0);
            if going
                && pools.len() > 1
                && self.hungry.load(Ordering::Relaxed) > self.parcel_count.load(Ordering::Relaxed)
            {
                self.busy.fetch_add(1, Ordering::Relaxed);
                let mut parcels = self.parcels.lock();
                parcels.push(pools.take_half());
                self.parcel_count.store(parcels.len(), Ordering::Relaxed);
            }
        }
        let (workspace, tally) = unit.finish();
        (*worker.workspace, worker.pools, worker.tally) = (workspace, pools, Tally { peak, ..tally });
    }

    /// False if all must stop.
    fn take_turn(
        &self,
        unit: &mut Unit<Silent>,
        pools: &mut ProcessPools,
        end: u64,
        why: &mut Option<Pause>,
    ) -> bool {
        while unit.spent() < end
            && let Some(process) = pools.take(0)
        {
            match unit.step(0, process, pools) {
                Ok(()) if self.global.memory.words() > self.bounds.words => return false,
                Ok(()) => {}
                Err(Pause::Answer) if self.wants_more_answers() => {}
                Err(pause) => {
                    if pause == Pause::WantsInput {
                        pools.put(0, process, false);
                    }
                    *why = Some(pause);
                    return false;
                }
            }
        }
        true
    }

    fn wants_more_answers(&self) -> bool {
        (self.global.shared.lock().system.console.answers().len() as u64) < self.bounds.answers
    }

    /// False if none came.
    fn wait_for_work(&self, pools: &mut ProcessPools) -> bool {
        self.busy.fetch_sub(1, Ordering::Relaxed);
        self.hungry.fetch_add(1, Ordering::Relaxed);
        let mut parcel = None;
        for _ in 0..SPINS {
            if self.parcel_count.load(Ordering::Relaxed) > 0 {
                let mut parcels = self.parcels.lock();
                parcel = parcels.pop();
                self.parcel_count.store(parcels.len(), Ordering::Relaxed);
            }
            if parcel.is_some() || self.stop.load(Ordering::Relaxed) || self.busy.load(Ordering::Relaxed) == 0
            {
                break;
            }
            pause();
        }
        self.hungry.fetch_sub(1, Ordering::Relaxed);
        parcel.map(|parcel| pools.add(0, parcel)).is_some()
    }
}

fn pause() {
    // Or the compiler would drop a loop of these in wasm, where the hint is no instruction.
    std::hint::black_box(());
    std::hint::spin_loop();
}
