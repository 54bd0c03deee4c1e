//! Sums in a fixed order, so that every instruction set rounds alike.

/// Folds every eighth value into one of eight partial results, which the compiler can vectorise.
#[inline(always)]
pub(crate) fn fold_eightfold(values: &[f64], step: impl Fn(f64, f64) -> f64) -> [f64; 8] {
    let mut partial = [0.0; 8];
    let (whole, rest) = values.as_chunks::<8>();
    for eight in whole {
        partial = std::array::from_fn(|i| step(partial[i], eight[i]));
    }
    partial.iter_mut().zip(rest).for_each(|(partial, &value)| *partial = step(*partial, value));
    partial
}

/// The sum of `term` over the values.
#[inline(always)]
pub(crate) fn sum_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    fold_eightfold(values, |sum, value| sum + term(value)).iter().sum()
}

/// The scalar product, from eight partial sums.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (whole_a, rest_a) = a.as_chunks::<8>();
    let (whole_b, rest_b) = b.as_chunks::<8>();
    let mut partial = [0.0; 8];
    for (a, b) in whole_a.iter().zip(whole_b) {
        partial = std::array::from_fn(|i| partial[i] + a[i] * b[i]);
    }
    partial.iter().copied().chain(rest_a.iter().zip(rest_b).map(|(a, b)| a * b)).sum()
}
