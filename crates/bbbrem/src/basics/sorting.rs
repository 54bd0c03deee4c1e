//! A stable sort that is compiled once. The standard one is compiled anew for each use, at a quarter of a second each.

use std::cmp::Ordering;

fn places_in_order(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut places: Vec<usize> = (0..len).collect();
    places.sort_by(|&a, &b| compare(a, b));
    places
}

/// Follows each cycle of the permutation once.
fn permute<T>(items: &mut [T], mut places: Vec<usize>) {
    for start in 0..items.len() {
        let mut at = start;
        while places[at] != start {
            items.swap(at, places[at]);
            at = std::mem::replace(&mut places[at], at);
        }
        places[at] = at;
    }
}

pub(crate) fn sort_by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    permute(items, places_in_order(items.len(), &|a, b| compare(&items[a], &items[b])));
}

/// Each key is computed once.
pub(crate) fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    let keys: Vec<K> = items.iter().map(key).collect();
    permute(items, places_in_order(keys.len(), &|a, b| keys[a].cmp(&keys[b])));
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_is_the_standard_sort() {
        for len in 0..200u32 {
            let mut items: Vec<u32> = (0..len).map(|place| (place + len).wrapping_mul(2_654_435_761) >> 8).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item % 16);
            super::sort_by_key(&mut items, |item| item % 16);
            assert_eq!(items, expected);
        }
    }
}
