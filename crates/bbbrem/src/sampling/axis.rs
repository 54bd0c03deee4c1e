//! The axes of the unit cube. A run uses the first five, six, twelve, fourteen or all.

pub const TRANSFER: usize = 0;
pub const DIPOLE_RAPIDITY: usize = 1;
pub const DIPOLE_ANGLE: usize = 2;
pub const FRACTION: usize = 3;
pub const AZIMUTH: usize = 4;
pub const RADIATOR: usize = 5;
/// The first of six for the incoming pair.
pub const BEAMS: usize = 6;
/// The first of six for real bunches: four for the vertex, and two for the reach. A gas takes two of them.
pub const ENCOUNTER: usize = 12;
pub const REACH: usize = ENCOUNTER + 4;
pub const COUNT: usize = 18;
