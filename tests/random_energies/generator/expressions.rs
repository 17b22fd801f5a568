//! Floats, vectors and conditions.

use super::Generator;

/// Functions of `#` that are defined everywhere.
const EVERYWHERE: &[&str] = &[
    "#.sin()",
    "#.cos()",
    "#.tanh()",
    "#.atan()",
    "#.abs()",
    "(-#)",
    "(-#.powi(2)).exp()",
    "#.tanh().exp2()",
    "erfc(#)",
    "pvl_runtime::erf(#)",
    "#.asinh()",
    "#.hypot(0.7)",
    "#.atan().sinh()",
    "#.atan().cosh()",
    "#.atan().exp_m1()",
    "(1.5 + #.abs()).powi(-3)",
    "(2.0 + #.abs()).recip()",
    "#.clamp(-0.7, 1.1)",
    "(# - 0.3141).max(0.0).powf(2.5).min(3.0)",
    "(# * 0.37 + 0.2113).fract()",
    "((# + 0.1327) % 0.9)",
    "(# * 0.61 + 0.1709).floor()",
    "model.fit.value(#.clamp(-2.0, 2.0))",
    "model.table[(#.abs() * 1.7 + 0.0731) as usize % 8]",
    "cells[(#.abs() * 1.3 + 0.0731) as usize % 3]",
    "(#.to_f64().sin() as T)",
];

/// A guard on `#`, and a function of it that is NaN or infinite somewhere else.
const GUARDED: &[(&str, &str)] = &[
    ("# > 0.2137", "#.sqrt()"),
    ("# > 0.2137", "#.ln()"),
    ("# > 0.2137", "#.log2() - #.log10()"),
    ("# > 0.3137 && # < 2.9173", "#.powf(#.cos())"),
    ("#.abs() < 0.8713", "#.asin()"),
    ("#.abs() < 0.8713", "#.acos()"),
    ("#.abs() < 0.8713", "#.atanh()"),
    ("# > 1.2137", "#.acosh()"),
    ("# > -0.6137", "#.ln_1p()"),
    ("#.abs() > 0.2137", "#.cbrt()"),
    ("#.abs() < 1.1713", "#.tan()"),
    ("#.abs() > 0.4139", "1.0 / #"),
];

impl Generator {
    fn literal(&mut self) -> String {
        format!("({:?})", (self.chance.below(400) as f64 - 150.0) / 128.0 + 0.003_173)
    }

    fn leaf(&mut self) -> String {
        match self.chance.below(8) {
            0 => self.literal(),
            1..4 => self.variable(false),
            _ if self.in_helper => self.chance.pick(&["first", "second", "model.scale"]).to_owned(),
            4 if self.reads_separation => format!("pair.d[{}]", self.chance.below(3)),
            4..7 => self.chance.pick(&["pair.r", "pair.r2", "pair.inv_r", "i.charge"]).to_owned(),
            _ => self.chance.pick(&["j.charge", "model.scale", "model.table[j.kind]", "j.axis.x"]).to_owned(),
        }
    }

    /// It can be the receiver of a method.
    pub(super) fn float(&mut self) -> String {
        if self.chance.one_in(5) || !self.budget.spend() {
            return self.leaf();
        }
        match self.chance.below(16) {
            0..3 => format!("({} {} {})", self.float(), self.chance.pick(&["+", "-"]), self.float()),
            3 | 4 => format!("({} * {})", self.float(), self.leaf()),
            5 => format!("({} / (1.5 + {}.powi(2)))", self.float(), self.float()),
            6 => format!("{}.{}({})", self.float(), self.chance.pick(&["min", "max"]), self.float()),
            7 => format!("{}.atan2(0.5 + {}.abs())", self.float(), self.float()),
            8 | 9 => self.guarded(),
            10 => format!("(if {} {{ {} }} else {{ {} }})", self.condition(), self.float(), self.float()),
            11 if self.has_helper => format!("helper({}, {}, model).tanh()", self.float(), self.float()),
            12 | 13 if self.reads_separation && !self.in_helper => self.of_vectors(),
            _ => self.chance.pick(EVERYWHERE).replace('#', &self.float()),
        }
    }

    /// The function is evaluated within its branch, or for all pairs before it.
    fn guarded(&mut self) -> String {
        let (guard, function) = GUARDED[self.chance.below(GUARDED.len())];
        let name = self.names.unique("guarded");
        let [guard, function] = [guard, function].map(|text| text.replace('#', &name));
        let (argument, other) = (self.float(), self.leaf());
        if self.chance.one_in(2) {
            format!("({{ let {name} = {argument}; if {guard} {{ {function} }} else {{ {other} }} }})")
        } else {
            format!("({{ let {name} = {argument}; ({guard}).then_some({function}).unwrap_or({other}) }})")
        }
    }

    fn of_vectors(&mut self) -> String {
        let vector = match self.chance.below(4) {
            0 => "pair.d.normalize()".to_owned(),
            1 => "pair.d.cross(j.axis)".to_owned(),
            2 => format!("(pair.d * {}.tanh() + i.axis)", self.float()),
            _ => format!("Vec3::new({}, pair.d.y, 1.0)", self.float()),
        };
        let forms = ["#.dot(j.axis)", "(#.norm_squared() + 0.5).sqrt()", "(i.axis.outer(pair.d) * #).z"];
        self.chance.pick(&forms).replace('#', &vector)
    }

    pub(super) fn condition(&mut self) -> String {
        let threshold = self.chance.pick(&["-0.3719", "0.1931", "0.6173", "1.2391"]);
        let comparison = format!("{} {} {threshold}", self.float(), self.chance.pick(&["<", ">="]));
        match self.chance.below(6) {
            0 if !self.in_helper => format!("j.kind % 3 == {}", self.chance.below(3)),
            1 if !self.in_helper => format!("i.kind < 4 && {comparison}"),
            2 if self.budget.spend() => format!("{comparison} || {}", self.condition()),
            _ => comparison,
        }
    }
}
