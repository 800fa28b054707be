//! Directions in which a polyhedron is thin, by lattice basis reduction (Lenstra, 1983).
//!
//! Each constraint is weighted by how little room it leaves, which makes the polyhedron roughly a
//! ball. In a reduced basis of the integer points, the last coordinates then take the fewest values.
//! The floating-point numbers only guide the choice: every step is unimodular, whatever their errors.

/// Lovász's constant.
const SWAP_FACTOR: f64 = 0.9;

pub struct Basis {
    /// By basis vector: its coefficient in each constraint.
    vectors: Vec<Vec<i64>>,
    /// By constraint.
    weights: Vec<f64>,
    /// By basis vector: its coordinate, as a combination of the original ones.
    pub coordinates: Vec<Vec<i64>>,
    /// The Gram-Schmidt vectors so far, with their squared lengths.
    orthogonal: Vec<(Vec<f64>, f64)>,
    pub ticks: u64,
}

impl Basis {
    pub fn new(vectors: Vec<Vec<i64>>, weights: Vec<f64>) -> Self {
        let unit = |index| (0..vectors.len()).map(|other| i64::from(other == index)).collect();
        let coordinates = (0..vectors.len()).map(unit).collect();
        Self { vectors, weights, coordinates, orthogonal: Vec::new(), ticks: 0 }
    }

    /// The algorithm of Lenstra, Lenstra and Lovász. `None` if a number overflows, or it takes more
    /// than `ticks`.
    pub fn reduce(&mut self, ticks: u64) -> Option<()> {
        while self.orthogonal.len() < self.vectors.len() && self.ticks < ticks {
            let index = self.orthogonal.len();
            let (vector, last_factor) = self.size_reduce(index)?;
            let length = dot(&vector, &vector);
            let is_short =
                |&(_, before): &(_, f64)| length < (SWAP_FACTOR - last_factor.powi(2)) * before;
            if self.orthogonal.last().is_some_and(is_short) {
                self.vectors.swap(index - 1, index);
                self.coordinates.swap(index - 1, index);
                self.orthogonal.pop();
            } else {
                self.orthogonal.push((vector, length));
            }
        }
        (self.ticks < ticks).then_some(())
    }

    /// Subtracts the nearest multiples of the earlier vectors. Returns what is orthogonal to them,
    /// and the factor of the last.
    fn size_reduce(&mut self, index: usize) -> Option<(Vec<f64>, f64)> {
        let weighted = |vector: &[i64]| -> Vec<f64> {
            vector.iter().zip(&self.weights).map(|(&entry, weight)| entry as f64 * weight).collect()
        };
        let mut vector = weighted(&self.vectors[index]);
        for earlier in (0..index).rev() {
            let (orthogonal, length) = &self.orthogonal[earlier];
            let factor = dot(&vector, orthogonal) / length;
            if factor.abs() > 0.51 {
                let multiple = factor.round() as i64;
                add_multiple(&mut self.vectors, index, multiple.checked_neg()?, earlier)?;
                add_multiple(&mut self.coordinates, earlier, multiple, index)?;
                vector = weighted(&self.vectors[index]);
                self.ticks += vector.len() as u64 / 3;
            }
        }
        let mut factor = 0.0;
        for (orthogonal, length) in &self.orthogonal {
            factor = dot(&vector, orthogonal) / length;
            vector.iter_mut().zip(orthogonal).for_each(|(entry, other)| *entry -= factor * other);
        }
        self.ticks += 10 + ((index + 1) * vector.len()) as u64 / 5;
        Some((vector, factor))
    }
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(one, other)| one * other).sum()
}

fn add_multiple(rows: &mut [Vec<i64>], target: usize, multiple: i64, source: usize) -> Option<()> {
    let [target, source] = rows.get_disjoint_mut([target, source]).ok()?;
    target.iter_mut().zip(source).try_for_each(|(entry, other)| {
        *entry = entry.checked_add(other.checked_mul(multiple)?)?;
        Some(())
    })
}
