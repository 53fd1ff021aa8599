//! The event-driven neuron.
//!
//! The range from rest to threshold is cut into bands, and every current is constant within a
//! band. Between two input edges the membrane then moves in straight lines, and no time step is
//! needed.

use memspike_netlist::network::Spike;

pub(super) const BANDS: usize = 8;
/// As fractions of the threshold. They are narrow near ground, where each NMOS leaves saturation.
pub(super) const EDGES: [f64; BANDS + 1] = [0.0, 0.04, 0.09, 0.15, 0.23, 0.4, 0.62, 0.84, 1.0];

/// A current into the membrane in each band, in amperes.
pub(super) type Currents = [f64; BANDS];

pub(super) fn band_middles(threshold: f64) -> [f64; BANDS] {
    std::array::from_fn(|band| threshold * (EDGES[band] + EDGES[band + 1]) / 2.0)
}

/// The time from rest to threshold for each farad of membrane, under a constant current.
pub(super) fn rise_time_per_farad(threshold: f64, currents: &Currents) -> f64 {
    (0..BANDS).map(|band| threshold * (EDGES[band + 1] - EDGES[band]) / currents[band].max(0.0)).sum()
}

/// A spike's start or end at one input.
#[derive(Clone, Copy)]
pub(super) struct Event {
    time: f64,
    input: usize,
    /// 1 at the start, -1 at the end.
    sign: f64,
}

pub(super) fn events(trains: &[Vec<Spike>]) -> Vec<Event> {
    let mut events = Vec::with_capacity(2 * trains.iter().map(Vec::len).sum::<usize>());
    for (input, train) in trains.iter().enumerate() {
        for &(rise, fall) in train {
            events.extend([Event { time: rise, input, sign: 1.0 }, Event { time: fall, input, sign: -1.0 }]);
        }
    }
    events.sort_unstable_by(|a, b| a.time.total_cmp(&b.time).then(a.input.cmp(&b.input)));
    events
}

/// One neuron through one presentation. Times are in seconds.
#[derive(Clone, Copy)]
pub(super) struct Membrane {
    /// The charge from rest to threshold, in coulombs.
    pub threshold_charge: f64,
    /// From threshold to the start of the spike.
    pub delay: f64,
    pub width: f64,
    pub window: f64,
}

impl Membrane {
    /// The spikes under constant currents that begin at `start`.
    pub fn under(&self, start: f64, currents: &Currents) -> Vec<Spike> {
        let rise_time = rise_time_per_farad(self.threshold_charge, currents);
        let (first, period) = (start + rise_time + self.delay, rise_time + self.delay + self.width);
        let count = if first < self.window { ((self.window - first) / period) as u32 + 1 } else { 0 };
        (0..count)
            .map(|index| first + f64::from(index) * period)
            .map(|rise| (rise, (rise + self.width).min(self.window)))
            .collect()
    }

    /// `steady` always flows, and `synapse(input)` flows while that input spikes. Gives the spikes,
    /// and the charge that was offered in vain while the membrane was latched at the supply.
    pub fn run<'a>(
        &self,
        steady: Currents,
        events: &[Event],
        synapse: impl Fn(usize) -> &'a Currents,
    ) -> (Vec<Spike>, f64) {
        let edges = EDGES.map(|edge| edge * self.threshold_charge);
        let mut state = State { time: 0.0, charge: 0.0, band: 0, spikes: Vec::new() };
        let (mut currents, mut since, mut refused) = (steady, 0.0, 0.0);
        for event in events {
            self.advance(&mut state, &edges, &currents, event.time);
            for &(rise, _) in state.spikes.iter().rev().take_while(|spike| spike.0 > since) {
                let latched = rise.min(event.time) - since.max(rise - self.delay);
                refused += latched.max(0.0) * currents[BANDS - 1].max(0.0);
            }
            since = event.time;
            for (sum, current) in currents.iter_mut().zip(synapse(event.input)) {
                *sum += event.sign * current;
            }
        }
        self.advance(&mut state, &edges, &currents, self.window);
        (state.spikes, refused)
    }

    fn advance(&self, state: &mut State, edges: &[f64; BANDS + 1], currents: &Currents, until: f64) {
        while state.time < until {
            let current = currents[state.band];
            let rising = current > 0.0;
            let edge = edges[state.band + usize::from(rising)];
            let reached = state.charge + current * (until - state.time);
            if if rising { reached <= edge } else { reached >= edge } {
                (state.time, state.charge) = (until, reached);
                return;
            }
            state.time += (edge - state.charge) / current;
            state.charge = edge;
            if rising && state.band == BANDS - 1 {
                self.fire(state);
                continue;
            }
            let next = if rising { Some(state.band + 1) } else { state.band.checked_sub(1) };
            match next.filter(|&next| (currents[next] > 0.0) == rising) {
                Some(next) => state.band = next,
                // The currents on both sides push towards this edge.
                None => state.time = until,
            }
        }
    }

    /// Input is ignored from the threshold until the spike ends.
    fn fire(&self, state: &mut State) {
        (state.time, state.charge, state.band) = (self.spike_after(state.time, &mut state.spikes), 0.0, 0);
    }

    /// Adds the spike that follows a crossing of the threshold, and gives the time at which it ends.
    pub fn spike_after(&self, crossing: f64, spikes: &mut Vec<Spike>) -> f64 {
        let rise = crossing + self.delay;
        if rise < self.window {
            spikes.push((rise, (rise + self.width).min(self.window)));
        }
        rise + self.width
    }
}

struct State {
    time: f64,
    charge: f64,
    band: usize,
    spikes: Vec<Spike>,
}
