//! Maps values to places along an axis, and picks round values to label.

/// Values beyond this are not drawn, so that ranges, margins and tick steps cannot overflow or vanish.
const LARGEST: f64 = 1e200;

#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    /// The ends of the axis; their logarithms on a logarithmic one.
    low: f64,
    high: f64,
    logarithmic: bool,
}

pub(super) struct Tick {
    /// From 0 at the low end to 1 at the high end.
    pub place: f32,
    /// A minor tick has none.
    pub label: Option<String>,
}

impl Scale {
    /// The narrowest scale that holds those of the values that can be drawn.
    pub fn spanning(values: impl IntoIterator<Item = f64>, logarithmic: bool) -> Self {
        let drawable = values.into_iter().filter_map(|value| coordinate(value, logarithmic));
        let (low, high) = drawable
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)));
        let size = low.abs().max(high.abs());
        let (low, high) = if low > high || (size < 1.0 / LARGEST && !logarithmic) {
            (0.0, 1.0)
        } else if high - low > 1e-9 * size {
            (low, high)
        } else {
            let margin = if logarithmic { 0.5 } else { 0.1 * size };
            (low - margin, high + margin)
        };
        Self { low, high, logarithmic }
    }

    /// Widens the scale by a share of its length, except that a linear one still starts at zero.
    pub fn padded(self, share: f64) -> Self {
        let margin = share * (self.high - self.low);
        let low = if self.low == 0.0 && !self.logarithmic { 0.0 } else { self.low - margin };
        Self { low, high: self.high + margin, ..self }
    }

    /// From 0 at the low end to 1 at the high end; `None` for a value that cannot be drawn.
    pub fn place(self, value: f64) -> Option<f32> {
        coordinate(value, self.logarithmic).map(|value| ((value - self.low) / (self.high - self.low)) as f32)
    }

    /// Ticks with about `most` labels at most.
    pub fn ticks(self, most: usize) -> Vec<Tick> {
        let values = match self.logarithmic {
            true if self.high - self.low >= 0.7 => decade_ticks(self.low, self.high, most),
            true => round_ticks(10_f64.powf(self.low), 10_f64.powf(self.high), most),
            false => round_ticks(self.low, self.high, most),
        };
        let ticks =
            values.into_iter().filter_map(|(value, label)| Some(Tick { place: self.place(value)?, label }));
        ticks.filter(|tick| (-1e-6..=1.0 + 1e-6).contains(&tick.place)).collect()
    }
}

fn coordinate(value: f64, logarithmic: bool) -> Option<f64> {
    (value.abs() <= LARGEST && !(logarithmic && value < 1.0 / LARGEST))
        .then(|| if logarithmic { value.log10() } else { value })
        .filter(|value| value.is_finite())
}

/// Multiples of 1, 2 or 5 times a power of ten.
fn round_ticks(low: f64, high: f64, most: usize) -> Vec<(f64, Option<String>)> {
    let least_step = (high - low) / most.max(2) as f64;
    let power = 10_f64.powf(least_step.log10().floor());
    let step =
        power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= least_step).unwrap_or(10.0);
    let last_digit = (step.log10() + 1e-9).floor();
    let first_digit = (low.abs().max(high.abs()).log10() + 1e-9).floor();
    let label = |value: f64| {
        if (-4.0..6.0).contains(&first_digit) {
            format!("{value:.*}", (-last_digit).max(0.0) as usize).replace('-', "−")
        } else if value == 0.0 {
            "0".into()
        } else {
            let mantissa = value / 10_f64.powf(first_digit);
            let decimals = (first_digit - last_digit).max(0.0) as usize;
            format!("{mantissa:.decimals$}×{}", power_of_ten(first_digit as i32)).replace('-', "−")
        }
    };
    // Adding the index also turns −0 into 0.
    let values = (0..most + 3).map(|index| ((low / step).floor() + index as f64) * step);
    values.map(|value| (value, Some(label(value)))).collect()
}

fn decade_ticks(low: f64, high: f64, most: usize) -> Vec<(f64, Option<String>)> {
    let stride = ((high - low) / most.max(2) as f64).ceil() as i32;
    let is_plain = low > -4.0 && high < 5.0;
    let has_room = high - low < 3.0 && 3.0 * (high - low) <= most as f64;
    let mut ticks = Vec::new();
    for exponent in low.floor() as i32..=high.ceil() as i32 {
        for digit in 1..=if high - low <= 9.0 { 9 } else { 1 } {
            let value = f64::from(digit) * 10_f64.powi(exponent);
            let is_labelled = exponent % stride == 0 && (digit == 1 || (has_room && matches!(digit, 2 | 5)));
            let label = || match digit {
                _ if is_plain => format!("{value:.*}", (-exponent).max(0) as usize),
                1 => power_of_ten(exponent),
                _ => format!("{digit}×{}", power_of_ten(exponent)),
            };
            ticks.push((value, is_labelled.then(label)));
        }
    }
    ticks
}

fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |character: char| character.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raise)).collect()
}
