use super::{
    Adjustable, Factors, Law, Sketch,
    mms::BOLTZMANN,
    parts::{
        SINH_LIMIT, SLOPE_AT_LIMIT, STATE_CAPACITOR, eased_sinh, integrator, one_less, stop, value, volts,
    },
};
use crate::{
    circuit::{Circuit, Expr, GROUND},
    parameters,
    quantity::Unit::{self, Ampere, Second, Volt},
    settings::{Flag, Range},
};

/// Keeps a Newton step from overflowing a sinh that is not eased.
const LARGEST_ARGUMENT: f64 = 30.0;
/// Any value would do.
const HEAT_CAPACITOR: f64 = 1e-12;
/// The node `heat` counts in thousands of kelvin, to be on the scale of the other voltages.
const KELVIN_PER_VOLT: f64 = 1e3;
/// Heating counts up to this many kelvin. With no limit, a stray Newton step feeds on itself until it overflows.
const HOTTEST: f64 = 20e3;
/// The voltages at which the default device switches in a sweep of a microsecond.
const SWITCHES_AT: [f64; 2] = [2.3, 1.5];

parameters! {
    /// For the model "sky130": SkyWater's ReRAM, a filament that grows across an oxide. Its state is its
    /// conductance, from the least (0) to the greatest (1).
    pub struct Sky130 in "sky130" {
        /// The current is this times exp(-gap / gap_scale) times sinh(V / v_scale) (A).
        i_scale: f64 = 61.4e-6, Range(Ampere, 1e-15, 10.0);
        /// In nanometres.
        gap_scale: f64 = 0.2751, Range(Unit::None, 0.01, 10.0);
        /// In volts.
        v_scale: f64 = 0.43, Range(Volt, 0.01, 1e3);
        /// The oxide's thickness, in nanometres. The gap is what the filament leaves of it.
        oxide: f64 = 5.0, Range(Unit::None, 0.1, 100.0);
        /// The shortest filament, in nanometres.
        f_min: f64 = 3.3, Range(Unit::None, 0.01, 100.0);
        /// The longest, in nanometres.
        f_max: f64 = 4.9, Range(Unit::None, 0.01, 100.0);
        /// The filament's top speed, in metres a second.
        velocity: f64 = 150.0, Range(Unit::None, 1e-15, 1e12);
        /// The barrier to its growth, in electronvolts.
        e_set: f64 = 1.501, Range(Unit::None, 0.05, 10.0);
        /// The barrier to its shrinking, in electronvolts.
        e_reset: f64 = 1.5, Range(Unit::None, 0.05, 10.0);
        /// A volt lowers a barrier by this times (gamma - beta gap^3) electronvolts.
        hop: f64 = 0.05, Range(Unit::None, 1e-4, 10.0);
        /// The field's enhancement with no gap.
        gamma: f64 = 16.5, Range(Unit::None, 0.1, 1e3);
        /// How it falls with the gap.
        beta: f64 = 1.25, Range(Unit::None, 0.0, 1e3);
        /// The filament's heat capacity, in joules per kelvin.
        c_heat: f64 = 3.1825e-16, Range(Unit::None, 1e-24, 1.0);
        /// The time that it takes to cool (s).
        tau_heat: f64 = 0.23e-9, Range(Second, 1e-15, 1e-9);
        /// The temperature around it, in kelvin.
        kelvin: f64 = 300.0, Range(Unit::None, 1.0, 1e3);
        /// Whether its sinh goes on straight from an argument of 10, and its heating ends at 20,000 K. If not, the sinh
        /// stays flat from 30, and a chip's transient may fail.
        eased: bool = true, Flag;
    }
}

impl Sky130 {
    /// The least conductance over the greatest.
    fn off_share(&self) -> f64 {
        ((self.f_min - self.f_max) / self.gap_scale).exp()
    }

    /// The conductance over the greatest.
    fn share(&self, state: f64) -> f64 {
        self.off_share() + state * (1.0 - self.off_share())
    }
}

impl Law for Sky130 {
    fn build(&self, c: &mut Circuit) {
        let filament = || Expr::voltage("filament");
        let bounded = || filament().max(value("f_min")).min(value("f_max"));
        let gap = || value("oxide") - bounded();
        let amperes = || {
            let argument = || volts() / value("v_scale");
            let within = || argument().clamp(-SINH_LIMIT, SINH_LIMIT);
            let bend = match self.eased {
                true => within().sinh() + (argument() - within()) * SLOPE_AT_LIMIT,
                false => argument().clamp(-LARGEST_ARGUMENT, LARGEST_ARGUMENT).sinh(),
            };
            value("i_scale") / (gap() / value("gap_scale")).exp() * bend
        };
        c.comment("Tunnelling across the gap that the filament leaves");
        c.behavioural_current("device", ["plus", "minus"], amperes());

        c.comment("The filament's heating, in thousands of kelvin");
        let warming = (volts() * amperes()) / (value("c_heat") * KELVIN_PER_VOLT);
        let flow = (warming - Expr::voltage("heat") / value("tau_heat")) * HEAT_CAPACITOR;
        c.behavioural_current("heat", [GROUND, "heat"], flow);
        c.capacitor("heat", ["heat", GROUND], HEAT_CAPACITOR);

        c.comment("Its length in nanometres, which grows and shrinks over barriers that the field lowers");
        // ngspice works out a power several times sooner than a product.
        let weakening = || {
            if self.eased { value("beta") * gap().power(3.0) } else { value("beta") * gap() * gap() * gap() }
        };
        let lowering = || value("hop") * volts() * (value("gamma") - weakening());
        let heat = Expr::voltage("heat").max(0.0);
        let heat = if self.eased { heat.min(HOTTEST / KELVIN_PER_VOLT) } else { heat };
        let thermal = || (value("kelvin") + heat.clone() * KELVIN_PER_VOLT) * BOLTZMANN;
        let chance = |exponent: Expr, room: Expr| (exponent / thermal()).min(0.0).exp() * stop(room * 40.0);
        let grow = chance(lowering() - value("e_set"), value("f_max") - filament());
        let shrink = chance(Expr::from(0.0) - lowering() - value("e_reset"), filament() - value("f_min"));
        integrator(c, "filament", value("velocity") * (1e9 * STATE_CAPACITOR) * (grow - shrink));

        c.comment("The state is the conductance, from the least to the greatest");
        let share = |length: Expr| ((length - value("f_max")) / value("gap_scale")).exp();
        let off = || share(value("f_min"));
        c.behavioural_voltage("state", ["state", GROUND], (share(bounded()) - off()) / one_less(off()));
        let first = off() + value("x0") * one_less(off());
        c.initial_expression("filament", value("f_max") + value("gap_scale") * first.ln());
    }

    fn current(&self, volts: f64, state: f64) -> f64 {
        let argument = volts / self.v_scale;
        let bend = if self.eased {
            eased_sinh(argument)
        } else {
            argument.clamp(-LARGEST_ARGUMENT, LARGEST_ARGUMENT).sinh()
        };
        self.conductance(state) * self.v_scale * bend
    }

    fn conductance(&self, state: f64) -> f64 {
        self.i_scale / self.v_scale * ((self.f_max - self.oxide) / self.gap_scale).exp() * self.share(state)
    }

    /// The temperature is taken to follow the power at once, which holds for pulses well over `tau_heat`.
    fn speed(&self, volts: f64, state: f64) -> f64 {
        let share = self.share(state);
        let gap = self.oxide - self.f_max - self.gap_scale * share.ln();
        let lowering = self.hop * volts * (self.gamma - self.beta * gap.powi(3));
        let heat = volts * self.current(volts, state) * self.tau_heat / self.c_heat;
        let kelvin = self.kelvin + if self.eased { heat.min(HOTTEST) } else { heat };
        let chance = |exponent: f64| (exponent / (BOLTZMANN * kelvin)).min(0.0).exp();
        let growth = 1e9 * self.velocity * (chance(lowering - self.e_set) - chance(-lowering - self.e_reset));
        growth * share / (self.gap_scale * (1.0 - self.off_share()))
    }

    /// SkyWater's cells form between this and 3.1 V.
    fn forming(&self) -> f64 {
        2.6
    }

    fn store(&self) -> (&str, f64) {
        ("filament", STATE_CAPACITOR)
    }

    fn least_width(&self) -> f64 {
        crate::quantity::significant(40.0 * self.tau_heat, 1)
    }

    fn thresholds(&self) -> (f64, f64) {
        let flat = self.e_set.max(self.e_reset) / (self.hop * self.gamma);
        super::slow_enough(self, (-flat, flat))
    }
}

impl Adjustable for Sky130 {
    fn scale(&mut self, Factors { r_on, r_off, set, .. }: Factors) {
        self.f_min = (self.f_min - self.gap_scale * (r_off / r_on).ln()).min(self.f_max - 1e-3);
        (self.i_scale, self.velocity) = (self.i_scale / r_on, self.velocity * set);
    }

    fn resemble(&mut self, sketch: &Sketch) {
        let (stretch, watts) =
            (sketch.v_reset / SWITCHES_AT[1], |law: &Self, v: f64| v * law.current(v, 1.0));
        let heating = watts(self, SWITCHES_AT[1]) / self.c_heat;
        (self.v_scale, self.hop) = (sketch.reach, self.hop / stretch);
        self.e_set *= sketch.v_set / (stretch * SWITCHES_AT[0]);
        let [r_on, r_off] =
            [(sketch.r_on, 1.0), (sketch.r_off, 0.0)].map(|(ohms, x)| ohms * self.conductance(x));
        self.scale(Factors { r_on, r_off, ..Factors::speeds(1.0, 1.0) });
        self.c_heat = 10.0 * watts(self, sketch.v_reset) / heating;
    }

    fn fitted(&self) -> &'static [&'static str] {
        &["i_scale", "v_scale", "f_min", "velocity", "e_set", "hop", "beta", "c_heat"]
    }
}
