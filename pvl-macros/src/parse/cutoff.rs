//! Splits `cutoff = ..` into a rule and each particle's part, which is what a search can prune with.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{BinOp, Expr, Ident, parse_quote};

use crate::syntax::{is_named, mentions, unwrapped};

pub enum Cutoff {
    Fixed(Expr),
    Target(Expr),
    Source(Expr),
    Larger(Expr, Expr),
    Sum(Expr, Expr),
    /// `table.between(i.kind, j.kind)`
    ByTypes {
        table: Expr,
        of_target: Expr,
        of_source: Expr,
    },
}

/// The names that a kernel gives to its first three parameters.
pub struct Names<'a> {
    pub pair: &'a Ident,
    pub target: &'a Ident,
    pub source: &'a Ident,
}

impl Cutoff {
    pub fn classify(cutoff: &Expr, names: &Names, symmetric: bool) -> syn::Result<Self> {
        let Names { pair, target, source } = names;
        let refuse = |message: String| Err(syn::Error::new_spanned(cutoff, message));
        if mentions(cutoff, pair) {
            return refuse(format!(
                "the cut-off cannot depend on `{pair}`; give its largest value here, and test the rest in the body"
            ));
        }
        let Some(split) = names.by_types(cutoff).or_else(|| names.split(cutoff)) else {
            return refuse(format!(
                "a cut-off of both particles must be the larger or the sum of two parts, as in `{target}.h.max({source}.h)` or \
                 `{target}.radius + {source}.radius`, or come from a `CutoffTable`, as in \
                 `table.between({target}.kind, {source}.kind)`; give such a bound here, and test the rest in the body"
            ));
        };
        let same_both_ways = match &split {
            Self::Fixed(_) => true,
            Self::Target(_) | Self::Source(_) => false,
            Self::Larger(of_target, of_source)
            | Self::Sum(of_target, of_source)
            | Self::ByTypes { of_target, of_source, .. } => {
                words(of_target.to_token_stream(), target) == words(of_source.to_token_stream(), source)
            }
        };
        if symmetric && !same_both_ways {
            return refuse(format!(
                "a symmetric kernel needs the same cut-off both ways: a fixed one, `{target}.h.max({source}.h)` or \
                 `{target}.radius + {source}.radius`"
            ));
        }
        Ok(split)
    }

    /// Applies a rising function to the cut-off. One that is not linear cannot be split over a sum.
    fn map(self, apply: impl Fn(Expr) -> Expr) -> Self {
        match self {
            Self::Larger(of_target, of_source) => Self::Larger(apply(of_target), apply(of_source)),
            Self::Sum(of_target, of_source) => Self::Sum(apply(of_target), apply(of_source)),
            other => other,
        }
    }

    /// Adds a constant. Each part of a sum takes half, which keeps it symmetric.
    fn plus(self, margin: &Expr) -> Self {
        let share = if matches!(self, Self::Sum(..)) { 0.5 } else { 1.0 };
        self.map(|part| parse_quote!(__pvl::reach(#part) + #share * __pvl::reach(#margin)))
    }
}

/// The tokens of an expression, with `particle` blanked out.
fn words(tokens: TokenStream, particle: &Ident) -> Vec<String> {
    (tokens.into_iter())
        .flat_map(|token| match token {
            TokenTree::Ident(name) if name == *particle => vec![String::new()],
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                words(group.stream(), particle)
            }
            TokenTree::Group(group) => vec![format!("({})", words(group.stream(), particle).join(" "))],
            other => vec![other.to_string()],
        })
        .collect()
}

impl Names<'_> {
    fn is_constant(&self, expr: &Expr) -> bool {
        !mentions(expr, self.target) && !mentions(expr, self.source)
    }

    fn by_types(&self, expr: &Expr) -> Option<Cutoff> {
        let Expr::MethodCall(call) = unwrapped(expr) else { return None };
        if call.method != "between" || call.args.len() != 2 || !self.is_constant(&call.receiver) {
            return None;
        }
        let table = (*call.receiver).clone();
        self.combine(&call.args[0], &call.args[1], |of_target, of_source| Cutoff::ByTypes {
            table,
            of_target,
            of_source,
        })
    }

    fn split(&self, expr: &Expr) -> Option<Cutoff> {
        match (mentions(expr, self.target), mentions(expr, self.source)) {
            (false, false) => return Some(Cutoff::Fixed(expr.clone())),
            (true, false) => return Some(Cutoff::Target(expr.clone())),
            (false, true) => return Some(Cutoff::Source(expr.clone())),
            (true, true) => {}
        }
        match unwrapped(expr) {
            Expr::MethodCall(call) if call.method == "max" && call.args.len() == 1 => {
                self.combine(&call.receiver, &call.args[0], Cutoff::Larger)
            }
            Expr::Call(call) if call.args.len() == 2 && is_named(&call.func, "max") => {
                self.combine(&call.args[0], &call.args[1], Cutoff::Larger)
            }
            Expr::Binary(binary) => {
                let left = &*binary.left;
                let right = &*binary.right;
                match (binary.op, self.is_constant(left), self.is_constant(right)) {
                    (BinOp::Add(_), false, false) => self.combine(left, right, Cutoff::Sum),
                    (BinOp::Add(_), true, _) => Some(self.split(right)?.plus(left)),
                    (BinOp::Add(_), _, true) => Some(self.split(left)?.plus(right)),
                    (BinOp::Mul(_), true, _) => Some(
                        self.split(right)?
                            .map(|part| parse_quote!(__pvl::reach(#left) * __pvl::reach(#part))),
                    ),
                    (operator @ (BinOp::Mul(_) | BinOp::Div(_)), _, true) => Some(
                        self.split(left)?
                            .map(|part| parse_quote!(__pvl::reach(#part) #operator __pvl::reach(#right))),
                    ),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn combine(&self, a: &Expr, b: &Expr, rule: impl FnOnce(Expr, Expr) -> Cutoff) -> Option<Cutoff> {
        match (self.split(a)?, self.split(b)?) {
            (Cutoff::Target(of_target), Cutoff::Source(of_source))
            | (Cutoff::Source(of_source), Cutoff::Target(of_target)) => Some(rule(of_target, of_source)),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn classify(cutoff: Expr, symmetric: bool) -> syn::Result<Cutoff> {
        let names = Names { pair: &parse_quote!(pair), target: &parse_quote!(i), source: &parse_quote!(j) };
        Cutoff::classify(&cutoff, &names, symmetric)
    }

    #[test]
    fn the_targets_part_comes_first_however_it_is_written() {
        let Ok(Cutoff::Larger(of_target, of_source)) = classify(parse_quote!(j.a.max(i.b)), false) else {
            panic!()
        };
        assert_eq!([of_target, of_source], [parse_quote!(i.b), parse_quote!(j.a)]);
    }

    #[test]
    fn a_symmetric_kernel_needs_equal_parts() {
        assert!(classify(parse_quote!(2.0 * (i.h + j.h) + skin), true).is_ok());
        assert!(classify(parse_quote!(i.h + j.radius), true).is_err());
        assert!(classify(parse_quote!(i.h), true).is_err());
    }

    #[test]
    fn a_table_takes_one_type_from_each_particle() {
        assert!(matches!(
            classify(parse_quote!(table.between(j.kind, i.kind)), true),
            Ok(Cutoff::ByTypes { .. })
        ));
        assert!(classify(parse_quote!(table.between(i.kind, j.other)), true).is_err());
        assert!(classify(parse_quote!(2.0 * table.between(i.kind, j.kind)), false).is_err());
    }

    #[test]
    fn a_product_of_both_particles_cannot_be_split() {
        assert!(classify(parse_quote!(i.h * j.h), false).is_err());
    }
}
