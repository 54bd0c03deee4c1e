//! The generator through its public interface. Every seed is fixed.

mod beam_beam;
mod bunches;
mod classic;
mod cross_sections;
mod cuts;
mod dice;
mod events;
mod gas;
mod histograms;
mod identities;
mod interference;
mod ions;
mod machine_files;
mod machine_keys;
mod machines;
mod merge;
mod notes;
mod owners_words;
mod parsers;
mod pile_up;
mod profiles;
mod regions;
mod reproducibility;
mod scatter;
mod support;
mod thin_cuts;
