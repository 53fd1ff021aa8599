//! The sizes of a PDK's capacitors and resistors.

/// A resistor's name, its width and the ohms of its ends.
pub type ResistorKind = (&'static str, f64, f64);

/// Lengths are in micrometres, and values are the typical corner's.
#[derive(Debug)]
pub struct Passives {
    /// The capacitor's name.
    pub capacitor: &'static str,
    /// Its farads for each unit of area, and of edge.
    pub farads: [f64; 2],
    /// How much shorter a side counts than it is drawn.
    pub shrink: f64,
    /// The shortest side that can be drawn.
    pub least_side: f64,
    /// A large capacitor at the low and at the high corner, against its typical value.
    pub capacitor_shares: [f64; 2],
    /// From the narrowest.
    pub resistors: &'static [ResistorKind],
    /// That of their bodies.
    pub ohms_per_square: f64,
    /// The shortest body that can be drawn.
    pub least_length: f64,
}

impl Passives {
    /// Those of a plate.
    pub fn farads_of(&self, width: f64, height: f64) -> f64 {
        let [width, height] = [width, height].map(|side| side - self.shrink);
        self.farads[0] * width * height + 2.0 * self.farads[1] * (width + height)
    }

    /// Those of the smallest plate.
    pub fn least_farads(&self) -> f64 {
        self.farads_of(self.least_side, self.least_side)
    }

    /// That of a square plate of this value.
    pub fn square_side(&self, farads: f64) -> f64 {
        let [area, edge] = self.farads;
        ((4.0 * edge * edge + area * farads).sqrt() - 2.0 * edge) / area + self.shrink
    }

    /// That of a plate of this value and height.
    pub fn plate_width(&self, farads: f64, height: f64) -> f64 {
        let ([area, edge], height) = (self.farads, height - self.shrink);
        (farads - 2.0 * edge * height) / (area * height + 2.0 * edge) + self.shrink
    }

    /// The narrowest that is long enough to match well.
    pub fn resistor_for(&self, ohms: f64) -> &'static ResistorKind {
        const MATCHING_LENGTH: f64 = 4.0;
        let widest = &self.resistors[self.resistors.len() - 1];
        self.resistors.iter().find(|kind| self.length_of(kind, ohms) >= MATCHING_LENGTH).unwrap_or(widest)
    }

    /// That of a body of this value.
    pub fn length_of(&self, &(_, width, ends): &ResistorKind, ohms: f64) -> f64 {
        (ohms - ends) * width / self.ohms_per_square
    }

    /// Those of a body with its ends.
    pub fn ohms_of(&self, &(_, width, ends): &ResistorKind, length: f64) -> f64 {
        ends + length * self.ohms_per_square / width
    }

    /// Those of the shortest and widest.
    pub fn least_ohms(&self) -> f64 {
        self.ohms_of(self.resistor_for(0.0), self.least_length)
    }
}
