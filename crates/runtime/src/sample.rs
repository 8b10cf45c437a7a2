//! Looking at a few of many things, for an estimate. No answer depends on one.

/// At most this many are looked at.
const SAMPLES: usize = 1024;

/// All of `0..len` if that is short, and else a place in each of some equal stretches.
///
/// They are not evenly spaced. In a regular graph they could then fall in step with the rows, and all miss a hub
/// that every row points to.
pub(crate) fn sample(len: usize) -> impl ExactSizeIterator<Item = usize> {
    let count = len.min(SAMPLES);
    let step = len / count.max(1);
    // The fractions of the multiples of the golden ratio have no period.
    let offset =
        move |stretch: u32| ((u128::from(stretch.wrapping_mul(0x9E37_79B9)) * step as u128) >> 32) as usize;
    (0..count).map(move |stretch| {
        stretch * step + stretch * (len - step * count) / SAMPLES + offset(stretch as u32)
    })
}

/// About the sum of `item` over `0..len`.
pub(crate) fn sampled(len: usize, item: impl Fn(usize) -> usize) -> f64 {
    sample(len).map(item).sum::<usize>() as f64 * (len as f64 / SAMPLES as f64).max(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_ascends_and_spans_its_range() {
        assert!(sample(700).eq(0..700) && sample(0).eq(0..0));
        for len in [1025, 2047, 1 << 20, usize::MAX / 2] {
            let places: Vec<_> = sample(len).collect();
            assert!(
                places.is_sorted_by(|a, b| a < b) && (len - len / 256..len).contains(&places[SAMPLES - 1])
            );
        }
    }

    #[test]
    fn a_sample_is_not_in_step_with_a_period() {
        let estimate = sampled(1 << 20, |place| usize::from(place % 4 == 3));
        assert!((estimate / f64::from(1 << 18) - 1.0).abs() < 0.1, "{estimate}");
    }
}
