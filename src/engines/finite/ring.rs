//! Small commutative rings: the integers modulo n, and the finite fields.

/// The elements are `0..size`, and 0 and 1 are the ring's own.
pub struct Ring {
    pub size: u32,
    sums: Vec<u8>,
    products: Vec<u8>,
}

impl Ring {
    /// The integers modulo `size`, which is at most 256, and any other field of that size.
    pub fn all_of_size(size: u32) -> impl Iterator<Item = Self> {
        let prime = (2..size).find(|&factor| size.is_multiple_of(factor));
        let prime = prime.filter(|&prime| prime.pow(size.ilog(prime)) == size);
        let field = prime.and_then(|prime| {
            let mut quotients = (1..size).map(|power| Self::polynomials(prime, size, power));
            quotients.find(Self::is_field)
        });
        std::iter::once(Self::polynomials(size, size, 0)).chain(field)
    }

    /// An element's digits in base `base` are the coefficients of a polynomial in t. The first power
    /// of t that has no digit equals the element `power`.
    fn polynomials(base: u32, size: u32, power: u32) -> Self {
        let places = || {
            std::iter::successors(Some(1), |place| Some(place * base))
                .take_while(|&place| place < size)
        };
        let add_multiple = |a: u32, factor: u32, b: u32| -> u32 {
            places().map(|place| (a / place + factor * (b / place)) % base * place).sum()
        };
        let times_t = |a: u32| add_multiple(a * base % size, a * base / size, power);
        let multiply = |a: u32, b: u32| {
            let shifted = std::iter::successors(Some(a), |&a| Some(times_t(a)));
            places().zip(shifted).fold(0, |sum, (place, a)| add_multiple(sum, b / place % base, a))
        };
        let pairs = || (0..size).flat_map(|a| (0..size).map(move |b| (a, b)));
        let sums = pairs().map(|(a, b)| add_multiple(a, 1, b) as u8).collect();
        Self { size, sums, products: pairs().map(|(a, b)| multiply(a, b) as u8).collect() }
    }

    fn is_field(&self) -> bool {
        (1..self.size).all(|a| (1..self.size).all(|b| self.multiply(a, b) != 0))
    }

    #[inline]
    pub fn add(&self, a: u32, b: u32) -> u32 {
        self.sums[(a * self.size + b) as usize].into()
    }

    #[inline]
    pub fn multiply(&self, a: u32, b: u32) -> u32 {
        self.products[(a * self.size + b) as usize].into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_prime_power_has_a_field_and_multiplication_distributes() {
        for size in 2..=16 {
            let rings: Vec<_> = Ring::all_of_size(size).collect();
            assert_eq!(rings.iter().any(Ring::is_field), ![6, 10, 12, 14, 15].contains(&size));
            for ring in &rings {
                for (a, b, c) in
                    (0..size.pow(3)).map(|n| (n % size, n / size % size, n / size / size))
                {
                    let sum = ring.add(ring.multiply(a, b), ring.multiply(c, a));
                    assert_eq!(ring.multiply(a, ring.add(b, c)), sum);
                }
            }
        }
    }
}
