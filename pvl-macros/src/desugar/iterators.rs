//! Varying code with iterators and closures, spelt out as loops and blocks. Uniform code stays as it is.

use proc_macro2::TokenStream;
use syn::{ExprCall, ExprForLoop, ExprMethodCall, GenericArgument, PathArguments, parse_quote};

use super::call::without_generics;
use super::closure::Value;
use super::state::Desugarer;
use super::stream::{Stream, is_iterator, is_mapped};
use crate::form::{Expr, Id, Kind, Role};
use crate::names::code;
use crate::syntax::{is_named, owner, unwrapped};

impl Desugarer {
    /// `written`, which is varying, in Rust that has a vector form. `None` if it needs no other spelling.
    pub fn spelt_out(&mut self, written: &Expr, first_inside: Id) -> Option<Expr> {
        let mut closure = None;
        let simpler = match written.bare() {
            syn::Expr::Call(call) => {
                closure = self.local_closure(&call.func).cloned();
                match &closure {
                    Some(closure) => self.closure_call(closure, call),
                    None => self.array_from_fn(call)?,
                }
            }
            syn::Expr::MethodCall(call) => self.simpler_method_call(call)?,
            _ => return None,
        };
        let kind = self.or_refused(simpler, &written.syntax);
        let mut expr = self.node_from(first_inside, kind, &written.syntax);
        if let Kind::ScalarOnly { .. } = expr.kind {
            // A refused call stays varying, and lets go of its closure, which would be refused too.
            expr.depends = written.depends.clone();
            if let Some(closure) = &mut closure {
                expr.depends.variables.clear();
                closure.scope.role = Role::Varying;
            }
        }
        expr.depends.variables.extend(closure.map(|closure| closure.scope));
        Some(expr)
    }

    fn or_refused(&mut self, simpler: syn::Result<TokenStream>, written: &syn::Expr) -> Kind {
        match simpler {
            Ok(simpler) => self.rewritten(&parse_quote!(#simpler)),
            Err(refusal) => Kind::ScalarOnly { refusal, parts: self.mentioned_variables(written) },
        }
    }

    /// A `for` loop over varying `items`, unless the form has it: one over a range, or over an array's copy.
    pub fn loop_over_stream(&mut self, each: &ExprForLoop, items: &Expr) -> Option<Kind> {
        let is_borrowed_row = matches!(&items.kind, Kind::Borrow { value, .. } if value.is_table_entry());
        if !is_borrowed_row && (!is_iterator(&each.expr) || matches!(items.kind, Kind::Range(_))) {
            return None;
        }
        let simpler = self.stream(&each.expr, false).map(|stream| {
            let item = stream.item.bind(&each.pat);
            let body = &each.body;
            let statements = stream.each(each.label.as_ref(), &code!(#item #body));
            code!(at each => { #statements })
        });
        Some(self.or_refused(simpler, &each.expr))
    }

    fn simpler_method_call(&mut self, call: &ExprMethodCall) -> Option<syn::Result<TokenStream>> {
        let receiver = unwrapped(&call.receiver);
        let arguments: Vec<&syn::Expr> = call.args.iter().map(unwrapped).collect();
        let has_function = arguments.last().is_some_and(|last| self.is_function(last));
        let has_closure = matches!(arguments.last(), Some(syn::Expr::Closure(_)));
        let is_chain = is_iterator(receiver)
            || is_mapped(receiver)
            || has_closure && self.expression(receiver).is_uniform();
        let name = call.method.to_string();
        let ends_chain = match (name.as_str(), arguments.as_slice()) {
            ("contains", [syn::Expr::Reference(value)]) if !matches!(receiver, syn::Expr::Range(_)) => {
                return Some(Ok(self.membership(call, &value.expr)));
            }
            ("map", [function]) if has_function && !is_iterator(receiver) => {
                return Some(self.array_map(receiver, function));
            }
            ("sum" | "product" | "count" | "min" | "max", []) => is_chain,
            ("any" | "all" | "position" | "find" | "reduce" | "for_each", [_]) | ("fold", [_, _]) => {
                is_chain && has_function
            }
            _ => false,
        };
        ends_chain.then(|| {
            let stream = self.iterator_stream(receiver, false)?;
            self.consumed(stream, call)
        })
    }

    /// The loop that a method such as `sum` makes of the items.
    fn consumed(&mut self, mut stream: Stream, call: &ExprMethodCall) -> syn::Result<TokenStream> {
        let name = &call.method;
        let [result, earlier] = ["result", "earlier"].map(|purpose| self.temporary(purpose));
        let item = &stream.item.clone();
        let function = call.args.last();
        let mut apply = |arguments: &[Value]| {
            function.map_or_else(|| Ok(code!()), |function| self.apply(function, arguments))
        };
        let ty = call.turbofish.iter().flat_map(|list| list.args.first()).next();
        let ty = ty.map_or_else(|| code!(_), |ty| code!(#ty));
        let none = code!(at name => ::core::option::Option::None);
        let some = code!(at name => ::core::option::Option::Some);
        let mut counter = code!();
        let (start, step) = match name.to_string().as_str() {
            "sum" => (
                code!(at name => <#ty as __pvl::Summand>::EMPTY_SUM),
                code!(at name => #result = #result + #item;),
            ),
            "product" => {
                (code!(at name => <#ty as __pvl::Number>::UNIT), code!(at name => #result = #result * #item;))
            }
            "count" => (code!(0_usize), code!(#result += 1;)),
            "fold" => {
                let start = &call.args[0];
                let next = apply(&[Value::One(result.clone()), item.clone()])?;
                (code!(#start), code!(at name => #result = #next;))
            }
            "for_each" => {
                let effect = apply(std::slice::from_ref(item))?;
                let statements = stream.each(None, &code!(#effect;));
                return Ok(code!(at name => { #statements }));
            }
            "any" => {
                let test = apply(std::slice::from_ref(item))?;
                (code!(false), code!(at name => if (#test) { #result = true; break; }))
            }
            "all" => {
                let test = apply(std::slice::from_ref(item))?;
                (code!(true), code!(at name => if !(#test) { #result = false; break; }))
            }
            "find" => {
                let test = apply(&[item.borrowed()])?;
                (none, code!(at name => if (#test) { #result = #some(#item); break; }))
            }
            "position" => {
                let test = apply(std::slice::from_ref(item))?;
                counter = code!(let mut #earlier = 0_usize;);
                (none, code!(at name => if (#test) { #result = #some(#earlier); break; } #earlier += 1;))
            }
            // `reduce`, `min` and `max`.
            _ => {
                let next = match function {
                    Some(_) => apply(&[Value::One(earlier.clone()), item.clone()])?,
                    None => code!(at name => #earlier.#name(#item)),
                };
                let step = code! { at name =>
                    if #result.is_none() { #result = #some(#item); } else { let #earlier = #result.__contents(); #result = #some(#next); }
                };
                (none, step)
            }
        };
        let declarations = code!(at name => let mut #result = #start; #counter);
        stream.prelude.extend(declarations);
        let statements = stream.each(None, &step);
        Ok(code!(at name => { #statements #result }))
    }

    /// `list.contains(&value)`.
    fn membership(&mut self, call: &ExprMethodCall, value: &syn::Expr) -> TokenStream {
        let list = &call.receiver;
        if self.expression(list).is_uniform() {
            return code!(at call.method => ::pvl_runtime::__private::contains(&#list, #value));
        }
        let [held, wanted, element] = ["list", "wanted", "element"].map(|purpose| self.temporary(purpose));
        let borrow = self.base(list).is_table_entry().then(|| code!(&));
        code!(at call.method => {
            let #held = #borrow #list;
            let #wanted = #value;
            #held.iter().any(|#element| #element == #wanted)
        })
    }

    fn array_map(&mut self, array: &syn::Expr, function: &syn::Expr) -> syn::Result<TokenStream> {
        let [source, result, index, element] =
            ["array", "result", "index", "element"].map(|purpose| self.temporary(purpose));
        let value = self.apply(function, &[Value::One(element.clone())])?;
        Ok(code!(at array => {
            let #source = #array;
            let mut #result = #source.__blank_of_its_length();
            for #index in 0..#result.len() {
                let #element = #source[#index];
                #result[#index] = #value;
            }
            #result
        }))
    }

    fn array_from_fn(&mut self, call: &ExprCall) -> Option<syn::Result<TokenStream>> {
        let function = call.args.first().filter(|_| call.args.len() == 1)?;
        let is_of_array =
            is_named(&call.func, "from_fn") && owner(&call.func).is_none_or(|module| module == "array");
        if !is_of_array || !self.is_function(function) {
            return None;
        }
        let syn::Expr::Path(path) = &*call.func else { return None };
        let generics: Vec<&GenericArgument> = match &path.path.segments.last()?.arguments {
            PathArguments::AngleBracketed(list) => list.args.iter().take(2).collect(),
            _ => Vec::new(),
        };
        let [result, index] = ["result", "index"].map(|purpose| self.temporary(purpose));
        let called = without_generics(path);
        Some(self.apply(function, &[Value::One(index.clone())]).map(|value| {
            code!(at call => {
                __pvl::must_be_array_from_fn(&::core::array::from_fn::<u8, 0, fn(usize) -> u8>, &#called);
                let mut #result = __pvl::blank_array::<#(#generics),*>();
                for #index in 0..#result.len() {
                    #result[#index] = #value;
                }
                #result
            })
        }))
    }
}
