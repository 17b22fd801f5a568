//! An iterator chain without its end, as the parts of a `for` loop.
//!
//! The loop runs over a uniform iterator, the *driver*: the longest uniform start of the chain, or else a count.
//! `rev`, `zip` and their like apply to the driver where they can, so that the items stay uniform.

use proc_macro2::TokenStream;
use syn::{ExprMethodCall, ExprRange, Ident, RangeLimits};

use super::closure::Value;
use super::state::Desugarer;
use crate::form::{Expr, Kind};
use crate::names::code;
use crate::syntax::unwrapped;

/// Whether it is surely an iterator. An array has a `map` too, and a user's type may have a `take`.
pub fn is_iterator(syntax: &syn::Expr) -> bool {
    let call = match unwrapped(syntax) {
        syn::Expr::MethodCall(call) => call,
        other => return matches!(other, syn::Expr::Range(_)),
    };
    match call.method.to_string().as_str() {
        "iter" | "into_iter" | "rev" | "enumerate" => call.args.is_empty(),
        "zip" | "step_by" => call.args.len() == 1,
        "filter" | "filter_map" | "take_while"
            if matches!(call.args.first(), Some(syn::Expr::Closure(_))) =>
        {
            true
        }
        "map" => is_iterator(&call.receiver),
        "copied" | "cloned" | "filter" | "filter_map" | "take_while" | "skip" | "take" => {
            is_iterator(&call.receiver) || is_mapped(&call.receiver)
        }
        _ => false,
    }
}

pub fn is_mapped(syntax: &syn::Expr) -> bool {
    matches!(unwrapped(syntax), syn::Expr::MethodCall(call) if call.method == "map")
}

/// How the items follow the driver's.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Pace {
    /// One for one.
    Exact,
    /// One for one, but it may end sooner.
    EndsEarly,
    /// Some rounds give no item.
    Skips,
}

pub struct Stream {
    /// The statements before the loop.
    pub prelude: TokenStream,
    driver: TokenStream,
    /// The pattern of the driver's items.
    round: Value,
    /// The statements that give `item`, or else `break` or `continue`.
    stages: TokenStream,
    pub item: Value,
    pace: Pace,
    /// Whether the stages run the user's code, which must then run for the items that are skipped too.
    has_closure: bool,
    /// Whether that code may assign. Which items it then runs for must not be left to an adapter's inner workings.
    may_assign: bool,
}

impl Stream {
    fn over(driver: TokenStream, round: Ident, is_reversed: bool) -> Self {
        let driver = if is_reversed { code!(#driver.rev()) } else { driver };
        let round = Value::One(round);
        Self {
            prelude: code!(),
            driver,
            item: round.clone(),
            round,
            stages: code!(),
            pace: Pace::Exact,
            has_closure: false,
            may_assign: false,
        }
    }

    /// The statements that run `body` for each item.
    pub fn each(&self, label: Option<&syn::Label>, body: &TokenStream) -> TokenStream {
        let Self { prelude, driver, round, stages, .. } = self;
        code!(#prelude #label for #round in #driver { #stages #body })
    }

    fn add(&mut self, stage: TokenStream, pace: Pace) {
        self.stages.extend(stage);
        if pace > self.pace {
            self.pace = pace;
        }
    }

    fn adapt_driver(&mut self, call: TokenStream) {
        let driver = &self.driver;
        self.driver = code!(#driver.#call);
    }
}

fn refusal(call: &ExprMethodCall, place: &str) -> syn::Error {
    let message = format!("`{}` has no vector form {place}; write a `for` loop over a range", call.method);
    syn::Error::new_spanned(&call.method, message)
}

impl Desugarer {
    /// The items of an iterator, or of anything that `for` takes.
    pub fn stream(&mut self, syntax: &syn::Expr, is_reversed: bool) -> syn::Result<Stream> {
        if self.expression(syntax).is_uniform() {
            let driver = code!(at syntax => ::core::iter::IntoIterator::into_iter(#syntax));
            return Ok(Stream::over(driver, self.temporary("item"), is_reversed));
        }
        match unwrapped(syntax) {
            syn::Expr::Range(range) => self.range_stream(range, is_reversed),
            syn::Expr::MethodCall(call) if is_iterator(syntax) => self.adapted(call, is_reversed),
            _ => self.list_stream(syntax, is_reversed),
        }
    }

    /// The same where it must be an iterator, so that a `map` is no array's.
    pub fn iterator_stream(&mut self, syntax: &syn::Expr, is_reversed: bool) -> syn::Result<Stream> {
        match unwrapped(syntax) {
            syn::Expr::MethodCall(call) if !self.expression(syntax).is_uniform() => {
                self.adapted(call, is_reversed)
            }
            _ => self.stream(syntax, is_reversed),
        }
    }

    fn counted_rounds(&mut self) -> (Stream, Ident) {
        let round = self.temporary("round");
        (Stream::over(code!((0_usize..)), round.clone(), false), round)
    }

    fn range_stream(&mut self, range: &ExprRange, is_reversed: bool) -> syn::Result<Stream> {
        let Some(first) = &range.start else {
            return Err(syn::Error::new_spanned(range, "give this range a start"));
        };
        let [start, end, more, item] =
            ["start", "end", "more", "item"].map(|purpose| self.temporary(purpose));
        let is_closed = matches!(range.limits, RangeLimits::Closed(_));
        let (mut stream, _) = self.counted_rounds();
        stream.prelude = code!(at range => let mut #start = #first;);
        stream.item = Value::One(item.clone());
        let Some(last) = &range.end else {
            stream.add(code!(at range => let #item = #start; #start = #start + 1;), Pace::EndsEarly);
            return Ok(stream);
        };
        let step = match (is_reversed, is_closed) {
            (false, _) => code!(at range => let #item = #start; #start = #start + 1;),
            (true, false) => code!(at range => #end = #end - 1; let #item = #end;),
            (true, true) => code!(at range => let #item = #end; #end = #end - 1;),
        };
        stream.prelude.extend(code!(at range => let mut #end = #last;));
        let stage = if is_closed {
            // It may end at the integer's limit, so it is tested before the step.
            stream.prelude.extend(code!(at range => let mut #more = #start <= #end;));
            code!(at range => if !#more { break; } #more = #start < #end; #step)
        } else {
            code!(at range => if #start >= #end { break; } #step)
        };
        stream.add(stage, Pace::EndsEarly);
        Ok(stream)
    }

    /// The elements of a varying array, or of a part of a table that differs between lanes.
    fn list_stream(&mut self, syntax: &syn::Expr, is_reversed: bool) -> syn::Result<Stream> {
        let list = self.base(syntax);
        let [name, item] = ["list", "item"].map(|purpose| self.temporary(purpose));
        let place = &list.syntax;
        let (prelude, mut stream, element) = if !list.is_table_entry() {
            let round = self.temporary("round");
            let stream = Stream::over(code!(at place => (0..#name.len())), round.clone(), is_reversed);
            (code!(at place => let #name = #place;), stream, code!(at place => #name[#round]))
        } else if let Some(Slice { table, range }) = Slice::of(&list) {
            let [start, end] = ["start", "end"].map(|purpose| self.temporary(purpose));
            let first = range.start.as_ref().map_or_else(|| code!(0), |start| code!(#start));
            let last = match (&range.end, range.limits) {
                (None, _) => code!(#name.len()),
                (Some(end), RangeLimits::Closed(_)) => code!((#end) + 1),
                (Some(end), RangeLimits::HalfOpen(_)) => code!(#end),
            };
            let prelude = code! { at place =>
                let #name = &#table;
                __pvl::standard_list(#name);
                let #start: usize = #first;
                let #end: usize = #last;
                ::core::assert!(#start <= #end && #end <= #name.len(), "range {}..{} is out of bounds", #start, #end);
            };
            let stream = self.range_stream(&syn::parse_quote!(#start..#end), is_reversed)?;
            let index = &stream.item;
            let element = code!(at place => &#name[#index]);
            (prelude, stream, element)
        } else {
            let length = self.temporary("length");
            let (mut stream, round) = self.counted_rounds();
            stream.add(code!(at place => if #round >= #length { break; }), Pace::EndsEarly);
            let index = if is_reversed { code!(#length - 1 - #round) } else { code!(#round) };
            (
                code!(at place => let #name = &#place; __pvl::standard_list(#name); let #length = #name.len();),
                stream,
                code!(at place => &#name[#index]),
            )
        };
        let rest = &stream.prelude;
        stream.prelude = code!(#prelude #rest);
        stream.add(code!(at place => let #item = #element;), Pace::Exact);
        stream.item = Value::One(item);
        Ok(stream)
    }

    fn adapted(&mut self, call: &ExprMethodCall, is_reversed: bool) -> syn::Result<Stream> {
        let receiver = &*call.receiver;
        let arguments: Vec<&syn::Expr> = call.args.iter().collect();
        let mut stream = match (call.method.to_string().as_str(), arguments.as_slice()) {
            ("iter" | "into_iter", []) => return self.stream(receiver, is_reversed),
            ("copied" | "cloned", []) => {
                let mut stream = self.iterator_stream(receiver, is_reversed)?;
                let copy = self.temporary("item");
                let item = std::mem::replace(&mut stream.item, Value::One(copy.clone()));
                stream.add(code!(at call.method => let #copy = (*#item).clone();), Pace::Exact);
                return Ok(stream);
            }
            ("rev", []) => return self.iterator_stream(receiver, !is_reversed),
            ("map" | "filter" | "filter_map" | "take_while", [function]) => {
                let stream = self.iterator_stream(receiver, is_reversed)?;
                return self.through_closure(stream, call, function);
            }
            ("enumerate", []) => self.enumerated(receiver)?,
            ("zip", [other]) => self.zipped(call, other)?,
            ("skip" | "take" | "step_by", [count]) => self.thinned(call, count)?,
            _ => return Err(refusal(call, "in an iterator chain")),
        };
        if is_reversed {
            if stream.pace != Pace::Exact {
                return Err(refusal(call, "before a `rev`, where the length differs from pair to pair"));
            }
            if stream.may_assign {
                return Err(refusal(call, "between a closure that uses a `let mut` variable and a `rev`"));
            }
            stream.adapt_driver(code!(at call.method => rev()));
        }
        Ok(stream)
    }

    fn through_closure(
        &mut self,
        mut stream: Stream,
        call: &ExprMethodCall,
        function: &syn::Expr,
    ) -> syn::Result<Stream> {
        let name = &call.method;
        stream.has_closure = true;
        stream.may_assign |= self.captures_mutable(function);
        if name == "filter" || name == "take_while" {
            let test = self.apply(function, &[stream.item.borrowed()])?;
            let (exit, pace) = if name == "filter" {
                (code!(continue), Pace::Skips)
            } else {
                (code!(break), Pace::EndsEarly)
            };
            stream.add(code!(at name => if !(#test) { #exit; }), pace);
            return Ok(stream);
        }
        let item = self.temporary("item");
        let value = self.apply(function, &[stream.item.clone()])?;
        if name == "map" {
            stream.add(code!(at name => let #item = #value;), Pace::Exact);
        } else {
            stream.add(
                code!(at name => let ::core::option::Option::Some(#item) = (#value) else { continue; };),
                Pace::Skips,
            );
        }
        stream.item = Value::One(item);
        Ok(stream)
    }

    fn enumerated(&mut self, receiver: &syn::Expr) -> syn::Result<Stream> {
        let mut stream = self.iterator_stream(receiver, false)?;
        let number = self.temporary("number");
        if stream.pace == Pace::Skips {
            let count = self.temporary("count");
            stream.prelude.extend(code!(let mut #count = 0_usize;));
            stream.add(code!(let #number = #count; #count += 1;), Pace::Exact);
        } else {
            stream.adapt_driver(code!(enumerate()));
            stream.round = Value::pair(Value::One(number.clone()), stream.round);
        }
        stream.item = Value::pair(Value::One(number), stream.item);
        Ok(stream)
    }

    fn zipped(&mut self, call: &ExprMethodCall, other: &syn::Expr) -> syn::Result<Stream> {
        let mut stream = self.iterator_stream(&call.receiver, false)?;
        let other = self.stream(other, false)?;
        if stream.pace == Pace::Skips || other.pace == Pace::Skips {
            return Err(refusal(call, "after items are left out"));
        }
        if stream.may_assign || other.may_assign {
            return Err(refusal(call, "after a closure that uses a `let mut` variable"));
        }
        let driver = &other.driver;
        stream.adapt_driver(code!(at call.method => zip(#driver)));
        stream.prelude.extend(other.prelude);
        stream.add(other.stages, other.pace);
        stream.round = Value::pair(stream.round, other.round);
        stream.item = Value::pair(stream.item, other.item);
        stream.has_closure |= other.has_closure;
        Ok(stream)
    }

    /// `skip`, `take` or `step_by`.
    fn thinned(&mut self, call: &ExprMethodCall, count: &syn::Expr) -> syn::Result<Stream> {
        let mut stream = self.iterator_stream(&call.receiver, false)?;
        let name = &call.method;
        if stream.pace == Pace::Exact
            && (name == "take" || !stream.has_closure)
            && self.expression(count).is_uniform()
        {
            stream.adapt_driver(code!(at name => #name(#count)));
            return Ok(stream);
        }
        let left = self.temporary("left");
        stream.prelude.extend(code!(at name => let mut #left: usize = #count;));
        if name == "take" {
            let stages = &stream.stages;
            stream.stages = code!(at name => if #left == 0 { break; } #stages);
            stream.add(code!(at name => #left -= 1;), Pace::EndsEarly);
            return Ok(stream);
        }
        stream.add(code!(at name => if #left > 0 { #left -= 1; continue; }), Pace::Skips);
        if name == "step_by" {
            let gap = self.temporary("gap");
            stream.prelude.extend(code!(at name => ::core::assert!(#left != 0, "the step is zero"); let #gap = #left - 1; #left = 0;));
            stream.add(code!(at name => #left = #gap;), Pace::Skips);
        }
        Ok(stream)
    }
}

/// `table[range]`.
struct Slice<'form> {
    table: &'form syn::Expr,
    range: &'form ExprRange,
}

impl<'form> Slice<'form> {
    fn of(list: &'form Expr) -> Option<Self> {
        let Kind::Index { base, index } = &list.kind else { return None };
        let syn::Expr::Range(range) = index.bare() else { return None };
        Some(Self { table: &base.syntax, range })
    }
}
