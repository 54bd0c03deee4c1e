//! The crossing angle and the two tilts, of which any two give the third.

use super::Beam;
use super::keys::{Key, Values, at_line};
use crate::basics::Result;
use crate::basics::quantity::Dimension::Angle;
use crate::basics::quantity::show_roughly;

/// In rad, for the full angle and for each tilt.
const WIDEST: f64 = 1.0;

/// Gives each beam its tilt, and returns the full angle.
pub(super) fn share_angle(top: &Values, beams: &mut [Beam; 2]) -> Result<f64> {
    let stated = top.0.get(&Key::CrossingAngle).and(top.number(Key::CrossingAngle));
    let line = beams.iter().filter_map(|beam| beam.stated.line(Key::Tilt)).max();
    let shown = |angle| show_roughly(angle, 9, Angle);
    let (angle, tilts) = match (stated, beams.each_ref().map(|beam| beam.stated.number(Key::Tilt))) {
        (_, [None, None]) => (stated.unwrap_or(0.0), [0.5 * stated.unwrap_or(0.0); 2]),
        (_, [Some(first), Some(second)]) => (stated.unwrap_or(first + second), [first, second]),
        (Some(angle), [Some(first), None]) => (angle, [first, angle - first]),
        (Some(angle), [None, Some(second)]) => (angle, [angle - second, second]),
        (None, _) => {
            return Err(at_line(
                line,
                "one tilt leaves the other beam's open; give that tilt too, or the crossing_angle",
            ));
        }
    };
    let sum = tilts[0] + tilts[1];
    if (sum - angle).abs() > 1e-9 * (tilts[0].abs() + tilts[1].abs()) {
        let sum = shown(sum);
        let angle = shown(angle);
        let problem = format!(
            "the two values of tilt add up to {sum}, but crossing_angle is {angle}; leave one out. \
             Each tilt counts from the z axis towards +x"
        );
        return Err(at_line(line, problem));
    }
    if let Some(wide) = [angle, tilts[0], tilts[1]].into_iter().find(|angle| angle.abs() > WIDEST) {
        let problem =
            format!("tilt and crossing_angle must each be within ±{WIDEST} rad, but these give {}", shown(wide));
        return Err(at_line(line, problem));
    }
    beams.iter_mut().zip(tilts).for_each(|(beam, tilt)| beam.tilt = tilt);
    Ok(angle)
}
