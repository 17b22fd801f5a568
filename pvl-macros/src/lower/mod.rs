//! The third stage: writes a checked [form](crate::form) as masked code.
//!
//! A uniform expression stays the user's scalar Rust. Everything else becomes operations on `Varying`
//! values, under the mask `active`. This stage also decides where code runs: as the cache is filled, once
//! per target, or in the loop.

mod aliases;
mod arguments;
mod assertion;
mod assignment;
mod block;
mod branch;
mod call;
mod columns;
mod expression;
mod hoist;
mod lanes;
mod lending;
mod loops;
mod macros;
mod method;
mod products;
mod state;
mod table;

use proc_macro2::{Span, TokenStream};
use syn::{Ident, Type};

pub use aliases::Aliases;
pub use columns::Column;
pub use state::Product;

use crate::form::{Body, Id, Role};
use crate::names::code;
use crate::parse::Kernel;
use columns::Columns;
use state::{Hoisted, KernelState, Lowering};

/// The parts of a kernel's loop.
pub struct KernelBody {
    pub aliases: Aliases,
    /// The items of the body's top level, if they enclose the loop, and their block.
    pub items: TokenStream,
    pub moved_block: Option<Id>,
    /// What runs once per target.
    pub hoisted: Vec<TokenStream>,
    /// The loop's variables for a vector of pairs, and for the columns of their sources.
    pub pair: Ident,
    pub source: Ident,
    /// The expression for one vector of pairs.
    pub contribution: TokenStream,
    pub products: Vec<Product>,
    pub columns: Vec<Column>,
    pub reads_target_index: bool,
    pub reads_source_index: bool,
    pub cost: usize,
}

pub struct HelperBody {
    pub aliases: Aliases,
    pub value: TokenStream,
}

impl KernelBody {
    /// Stands in for a body that was refused, so that the kernel exists and causes no further errors.
    pub fn placeholder(kernel: &Kernel) -> Self {
        Self {
            aliases: Aliases::default(),
            items: TokenStream::new(),
            moved_block: None,
            hoisted: Vec::new(),
            pair: kernel.pair.name.clone(),
            source: kernel.source.name.clone(),
            contribution: code!(simd.blank()),
            products: Vec::new(),
            columns: Vec::new(),
            reads_target_index: false,
            reads_source_index: false,
            cost: 0,
        }
    }
}

pub fn kernel(kernel: &Kernel, body: &Body) -> KernelBody {
    kernel_returning(kernel, body, &code!(Self::Output))
}

/// A potential's body returns its energy, and not the kernel's `Output`.
pub fn kernel_returning(kernel: &Kernel, body: &Body, output: &TokenStream) -> KernelBody {
    let reads_target_index = body.block.children().any(|child| child.depends.reads(Role::TargetIndex));
    // The user's names read best, unless the body needs them for something else.
    let name = |own: &Ident, is_taken: bool, other: &str| {
        if is_taken || body.reused_names.contains(own) {
            Ident::new(other, Span::mixed_site())
        } else {
            own.clone()
        }
    };
    let mut lowering = Lowering::new(Some(KernelState {
        pair: name(&kernel.pair.name, reads_target_index, "__pair"),
        source: name(&kernel.source.name, false, "__source"),
        columns: Columns::of(&body.block),
        hoisted: Hoisted {
            block: body.block.movable_items,
            names_in_loop: kernel.pair_parameters().cloned().collect(),
            ..Hoisted::default()
        },
        products: (!kernel.symmetric && !body.block.has_exits()).then(Vec::new),
        reads_source_index: false,
    }));
    let contribution = lowering.function(&body.block, output);
    let state = lowering.kernel.expect("a kernel keeps its state");
    KernelBody {
        aliases: lowering.aliases,
        items: state.hoisted.items,
        moved_block: state.hoisted.block,
        hoisted: state.hoisted.statements,
        pair: state.pair,
        source: state.source,
        contribution,
        products: state.products.unwrap_or_default(),
        columns: state.columns.into_list(),
        reads_target_index,
        reads_source_index: state.reads_source_index,
        cost: body.block.cost(),
    }
}

pub fn helper(body: &Body, output: &Type) -> HelperBody {
    helper_with(Lowering::new(None), body, output)
}

pub fn operator(body: &Body, output: &Type) -> HelperBody {
    let mut lowering = Lowering::new(None);
    lowering.has_mask = false;
    helper_with(lowering, body, output)
}

fn helper_with(mut lowering: Lowering, body: &Body, output: &Type) -> HelperBody {
    let value = lowering.function(&body.block, &code!(#output));
    HelperBody { aliases: lowering.aliases, value }
}
