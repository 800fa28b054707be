//! Small neural networks, which score clauses and axioms, and the scaling of their features.
//!
//! A network has one hidden layer, and is trained by `scripts/tune/network.py` on the prover's own
//! proofs to rank what they used above the rest (after Suda). Scoring uses additions and products in
//! a fixed order, so it gives the same result on every machine.

const HIDDEN: usize = 48;
/// The output is summed in this many independent parts, which the processor adds at once.
const LANES: usize = 8;

pub struct Network<const FEATURES: usize> {
    weights: [[f32; HIDDEN]; FEATURES],
    biases: [f32; HIDDEN],
    output: [f32; HIDDEN],
}

impl<const FEATURES: usize> Network<FEATURES> {
    /// The text has a row for the weights of each feature, the biases, and the output's weights.
    /// It is read at compile time, since that takes as long as an easy proof does.
    pub const fn parse(text: &str) -> Self {
        let (mut text, mut weights, mut feature) = (text.as_bytes(), [[0.0; HIDDEN]; FEATURES], 0);
        while feature < FEATURES {
            weights[feature] = take_row(&mut text);
            feature += 1;
        }
        Self { weights, biases: take_row(&mut text), output: take_row(&mut text) }
    }

    /// Higher is better.
    pub fn score(&self, features: &[f32; FEATURES]) -> f32 {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx") {
            // SAFETY: the processor has AVX.
            return unsafe { self.evaluate_with_avx(features) };
        }
        self.evaluate(features)
    }

    /// The same operations on vectors of twice the width.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx")]
    fn evaluate_with_avx(&self, features: &[f32; FEATURES]) -> f32 {
        self.evaluate(features)
    }

    #[inline(always)]
    fn evaluate(&self, features: &[f32; FEATURES]) -> f32 {
        let mut hidden = self.biases;
        for (weights, &feature) in self.weights.iter().zip(features) {
            for (sum, weight) in hidden.iter_mut().zip(weights) {
                *sum += weight * feature;
            }
        }
        let mut parts = [0.0; LANES];
        for (sums, weights) in hidden.chunks_exact(LANES).zip(self.output.chunks_exact(LANES)) {
            for ((part, &sum), weight) in parts.iter_mut().zip(sums).zip(weights) {
                *part += if sum > 0.0 { sum * weight } else { 0.0 };
            }
        }
        parts.iter().sum()
    }
}

/// Reads the next line that is no comment. Each of its numbers has three decimals.
const fn take_row(text: &mut &[u8]) -> [f32; HIDDEN] {
    let (mut row, mut count, mut sign, mut thousandths, mut is_comment) =
        ([0.0; HIDDEN], 0, 1.0, 0, false);
    while count < HIDDEN {
        let [byte, rest @ ..] = *text else { panic!("the weights end too soon") };
        *text = rest;
        match *byte {
            b'#' => is_comment = true,
            _ if is_comment => is_comment = *byte != b'\n',
            b'-' => sign = -1.0,
            b'0'..=b'9' => thousandths = 10 * thousandths + (*byte - b'0') as u32,
            b'.' => assert!(rest[2].is_ascii_digit() && !rest[3].is_ascii_digit()),
            b'\r' => {}
            b' ' | b'\n' => {
                row[count] = sign * thousandths as f32 / 1000.0;
                (count, sign, thousandths) = (count + 1, 1.0, 0);
            }
            _ => panic!("a weight is a decimal number"),
        }
    }
    row
}

/// Linear between powers of two. Unlike the library's logarithm, it is the same on every machine.
pub fn log2(value: f32) -> f32 {
    value.to_bits() as i32 as f32 / (1 << 23) as f32 - 127.0
}

pub fn scale(count: usize) -> f32 {
    log2(1.0 + count as u32 as f32) / 4.0
}

pub fn ratio(part: usize, whole: usize) -> f32 {
    part as u32 as f32 / whole.max(1) as u32 as f32
}

pub fn flag(value: bool) -> f32 {
    f32::from(u8::from(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_follow_the_definition_and_do_not_depend_on_the_processor() {
        let mut random = fastrand::Rng::with_seed(0);
        let text: Vec<_> = (0..4 * HIDDEN).map(|_| format!("{:.3}", random.f32() - 0.5)).collect();
        let numbers: Vec<f32> = text.iter().map(|number| number.parse().unwrap()).collect();
        let network = Network::parse(&format!("# a comment\n{}\n", text.join(" ")));
        assert_eq!(network.weights.as_flattened(), &numbers[..2 * HIDDEN]);
        let features = [0.7, -1.3];
        let unit = |unit: usize| {
            let [first, second, bias, output] =
                [0, 1, 2, 3].map(|row| numbers[row * HIDDEN + unit]);
            (first * features[0] + second * features[1] + bias).max(0.0) * output
        };
        assert!((network.score(&features) - (0..HIDDEN).map(unit).sum::<f32>()).abs() < 1e-4);
        assert_eq!(network.score(&features).to_bits(), network.evaluate(&features).to_bits());
    }
}
