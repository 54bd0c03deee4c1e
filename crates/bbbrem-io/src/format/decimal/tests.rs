//! Our decimal text against that of two libraries.

use fearless_simd::{Level, dispatch};

use super::{BLOCK, DIGITS, Decimals, Digits, LONGEST, ROOM, write_by_library};

/// Of every size, with short decimals, ties and the neighbours of powers of two and ten among them.
fn samples(count: u64) -> Vec<f64> {
    let mut values = vec![0.0, -0.0, f64::NAN, f64::INFINITY, f64::MAX, f64::MIN_POSITIVE, 5e-324];
    let neighbours = |value: f64| [value.next_down(), value, value.next_up()];
    values.extend((-320..308).flat_map(|power| neighbours(format!("1e{power}").parse().unwrap())));
    values.extend((-400..400).flat_map(|power| neighbours(2_f64.powi(power))));
    for index in 0..count {
        let [a, b, c, d] = rand_philox::philox4x32_10([index as u32, 0, 0, 0], [19, 94]).map(u64::from);
        let bits = a << 32 | b;
        let usual = f64::from_bits(bits & !(0x7ff << 52) | (1023 - 100 + c % 135) << 52);
        let short = bits % 10_u64.pow(1 + (d % 18) as u32);
        let decimal = |digits: String| format!("{digits}e{}", (c % 40) as i32 - 30).parse::<f64>().unwrap();
        let nines = "9".repeat(1 + (d % 18) as usize);
        values.extend([f64::from_bits(bits), usual, f64::from(usual as f32), short as f64 / 64.0]);
        values.extend([short.to_string(), format!("{short}5"), format!("{nines}{}", a % 10)].map(decimal));
        values.push(-decimal(short.to_string()));
    }
    values
}

fn texts(values: &[f64], digits: Digits) -> impl Iterator<Item = (f64, String)> {
    values.chunks(BLOCK).flat_map(move |block| {
        let (mut decimals, mut text) = (Decimals::new(digits), [0; ROOM]);
        decimals.convert(Level::new(), block);
        block.iter().enumerate().map(move |(at, &value)| {
            let len = dispatch!(Level::new(), simd => decimals.write(simd, at, &mut text));
            let len = len.unwrap_or_else(|| write_by_library(value, digits, &mut text)).into();
            assert!(len <= LONGEST);
            (value, String::from_utf8(text[..len].into()).unwrap())
        })
    })
}

/// `BBBREM_CASES` asks for more.
fn cases(usual: u64) -> u64 {
    std::env::var("BBBREM_CASES").map_or(usual, |cases| cases.parse().unwrap())
}

#[test]
fn the_shortest_text_is_the_librarys() {
    for (value, text) in texts(&samples(cases(200_000)), None) {
        assert_eq!(text, zmij::Buffer::new().format(value));
    }
}

#[test]
fn digits_are_rounded_as_the_standard_library_rounds() {
    // The significant digits tell two texts apart even where they read back as the same double.
    let significant = |text: &str| text.split('e').next().unwrap().replace(['.', '-'], "").trim_matches('0').to_owned();
    let values = samples(cases(200_000) / 20);
    for digits in DIGITS {
        for (value, text) in texts(&values, Some(digits)) {
            let expected = format!("{value:.*e}", usize::from(digits - 1));
            let [ours, theirs] =
                [&text, &expected].map(|text| (text.parse::<f64>().unwrap().to_bits(), significant(text)));
            assert_eq!(ours, theirs, "{value:e} to {digits} digits: {text}");
        }
    }
}
