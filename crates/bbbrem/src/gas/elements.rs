//! The elements up to uranium.

/// In the order of Z: the symbol, the name, and the standard atomic weight.
#[rustfmt::skip]
const TABLE: [(&str, &str, f64); 92] = [
    ("H", "hydrogen", 1.008), ("He", "helium", 4.002602), ("Li", "lithium", 6.94), ("Be", "beryllium", 9.0122),
    ("B", "boron", 10.81), ("C", "carbon", 12.0107), ("N", "nitrogen", 14.007), ("O", "oxygen", 15.999),
    ("F", "fluorine", 18.998), ("Ne", "neon", 20.1797), ("Na", "sodium", 22.99), ("Mg", "magnesium", 24.305),
    ("Al", "aluminium", 26.982), ("Si", "silicon", 28.085), ("P", "phosphorus", 30.974), ("S", "sulfur", 32.06),
    ("Cl", "chlorine", 35.45), ("Ar", "argon", 39.948), ("K", "potassium", 39.098), ("Ca", "calcium", 40.078),
    ("Sc", "scandium", 44.956), ("Ti", "titanium", 47.867), ("V", "vanadium", 50.942), ("Cr", "chromium", 51.996),
    ("Mn", "manganese", 54.938), ("Fe", "iron", 55.845), ("Co", "cobalt", 58.933), ("Ni", "nickel", 58.693),
    ("Cu", "copper", 63.546), ("Zn", "zinc", 65.38), ("Ga", "gallium", 69.723), ("Ge", "germanium", 72.63),
    ("As", "arsenic", 74.922), ("Se", "selenium", 78.971), ("Br", "bromine", 79.904), ("Kr", "krypton", 83.798),
    ("Rb", "rubidium", 85.468), ("Sr", "strontium", 87.62), ("Y", "yttrium", 88.906), ("Zr", "zirconium", 91.224),
    ("Nb", "niobium", 92.906), ("Mo", "molybdenum", 95.95), ("Tc", "technetium", 98.0), ("Ru", "ruthenium", 101.07),
    ("Rh", "rhodium", 102.91), ("Pd", "palladium", 106.42), ("Ag", "silver", 107.87), ("Cd", "cadmium", 112.41),
    ("In", "indium", 114.82), ("Sn", "tin", 118.71), ("Sb", "antimony", 121.76), ("Te", "tellurium", 127.6),
    ("I", "iodine", 126.9), ("Xe", "xenon", 131.293), ("Cs", "caesium", 132.91), ("Ba", "barium", 137.33),
    ("La", "lanthanum", 138.91), ("Ce", "cerium", 140.12), ("Pr", "praseodymium", 140.91), ("Nd", "neodymium", 144.24),
    ("Pm", "promethium", 145.0), ("Sm", "samarium", 150.36), ("Eu", "europium", 151.96), ("Gd", "gadolinium", 157.25),
    ("Tb", "terbium", 158.93), ("Dy", "dysprosium", 162.5), ("Ho", "holmium", 164.93), ("Er", "erbium", 167.26),
    ("Tm", "thulium", 168.93), ("Yb", "ytterbium", 173.05), ("Lu", "lutetium", 174.97), ("Hf", "hafnium", 178.49),
    ("Ta", "tantalum", 180.95), ("W", "tungsten", 183.84), ("Re", "rhenium", 186.21), ("Os", "osmium", 190.23),
    ("Ir", "iridium", 192.22), ("Pt", "platinum", 195.08), ("Au", "gold", 196.97), ("Hg", "mercury", 200.59),
    ("Tl", "thallium", 204.38), ("Pb", "lead", 207.2), ("Bi", "bismuth", 208.98), ("Po", "polonium", 209.0),
    ("At", "astatine", 210.0), ("Rn", "radon", 222.0), ("Fr", "francium", 223.0), ("Ra", "radium", 226.0),
    ("Ac", "actinium", 227.0), ("Th", "thorium", 232.04), ("Pa", "protactinium", 231.04), ("U", "uranium", 238.03),
];

/// Their weights round to a nucleus that decays, which a detector simulation would follow. These are stable.
const STABLE_NEIGHBOURS: [(&str, u32); 12] = [
    ("Ni", 58),
    ("Cu", 63),
    ("Zn", 66),
    ("Ga", 69),
    ("Se", 78),
    ("Br", 79),
    ("Ag", 107),
    ("Sb", 121),
    ("Eu", 153),
    ("Re", 187),
    ("Ir", 193),
    ("Tl", 205),
];

/// Those of the usual residual gases.
const USUAL: [&str; 10] = ["H", "He", "C", "N", "O", "F", "Ne", "Ar", "Kr", "Xe"];

/// By its place in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Element(usize);

impl Element {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..TABLE.len()).map(Self)
    }

    /// Z.
    pub fn charge(self) -> i32 {
        self.0 as i32 + 1
    }

    pub fn symbol(self) -> &'static str {
        TABLE[self.0].0
    }

    pub(super) fn name(self) -> &'static str {
        TABLE[self.0].1
    }

    /// In u.
    pub(super) fn weight(self) -> f64 {
        TABLE[self.0].2
    }

    /// Of the one nucleus that stands for all its isotopes.
    pub(super) fn nucleons(self) -> u32 {
        let stable = STABLE_NEIGHBOURS.iter().find(|row| row.0 == self.symbol());
        stable.map_or(self.weight().round() as u32, |row| row.1)
    }

    pub(super) fn is_usual(self) -> bool {
        USUAL.contains(&self.symbol())
    }
}
