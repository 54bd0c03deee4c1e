//! The paper's output, character for character.

use super::{Generator, Totals};

const RULE: &str = " ******************************************\n";

/// As Fortran's D15.6 writes it: 0.627848D+03.
fn fortran_d(value: f64) -> String {
    let text = format!("{:.5e}", value.abs());
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let exponent = if value == 0.0 { 0 } else { exponent.parse().unwrap_or(0) + 1 };
    let sign = if value < 0.0 { "-" } else { "" };
    let letter = if i32::abs(exponent) < 100 { "D" } else { "" };
    format!("{:>15}", format!("{sign}0.{}{letter}{exponent:+03}", digits.replace('.', "")))
}

impl Generator {
    /// The first seven lines of the program's output.
    pub fn banner(&self) -> String {
        [
            RULE,
            " *** bbbrem : beam-beam bremsstrahlung  ***\n",
            " *** authors r. kleiss and h. burkhardt ***\n",
            RULE,
            &format!(" total energy              {:15.6} gev\n", self.sqrt_s()),
            &format!(" minimum photon energy     {:15.6} * beam energy\n", self.kappa()),
            &format!(" approximate cross section {} millibarn\n", fortran_d(self.approximate_cross_section_mb())),
        ]
        .concat()
    }
}

impl Totals {
    /// The last eleven lines of the program's output. `ranchk` is one more random number.
    pub fn report(&self, ranchk: f64) -> String {
        let cross_section = self.cross_section();
        [
            " ******** cross section evaluation ********\n",
            &format!(" random number check       {ranchk:15.13}\n"),
            &format!(" total # of events         {:14}.\n", self.events),
            &format!(" sum of weights            {}\n", fortran_d(self.sum_weights)),
            &format!(" sum of (weight**2)s       {}\n", fortran_d(self.sum_weights_squared)),
            &format!(" max weight occurred       {}\n", fortran_d(self.max_weight)),
            &format!(" # of zero weights         {:14}.\n", self.zero_weights),
            &format!(" # of negative weights     {:14}.\n", self.negative_weights),
            &format!(" computed  cross section   {} millibarn\n", fortran_d(cross_section.value_mb)),
            &format!("                   +/-     {} millibarn\n", fortran_d(cross_section.error_mb)),
            RULE,
        ]
        .concat()
    }
}
