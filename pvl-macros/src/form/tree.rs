//! The nodes of the form.

use proc_macro2::TokenStream;
use syn::{BinOp, ExprPath, GenericArgument, Ident, Member, Pat, Path, Type, UnOp};

use super::dependence::{Dependence, Id, Variable};

pub struct Body {
    /// For a helper, the variable that takes each argument; `None` for a reference, which is uniform.
    pub inputs: Vec<Option<Binding>>,
    pub block: Block,
    /// The names of inputs that the body also gives to something else.
    pub reused_names: Vec<Ident>,
}

pub struct Expr {
    pub kind: Kind,
    /// The scalar code, which is also where errors point.
    pub syntax: syn::Expr,
    pub depends: Dependence,
}

pub enum Kind {
    /// A literal, a path to an item, or a `const` block.
    Constant,
    Variable {
        variable: Variable,
        /// Whether an import or a macro may have given the name to an item. Only the compiler can tell.
        may_be_item: bool,
    },
    Cached(Box<Cached>),

    Field {
        base: Box<Expr>,
        member: Member,
    },
    Index {
        base: Box<Expr>,
        index: Box<Expr>,
    },
    /// `.len()`, or something else that an array's length alone decides.
    Length(Box<Expr>),
    Borrow {
        value: Box<Expr>,
        is_mutable: bool,
    },
    /// The borrowing of a table's entry, which checks its bounds. A `let` of it keeps what reading its fields needs.
    BorrowedEntry(Box<Expr>),
    /// `.clone()`.
    Clone(Box<Expr>),

    Unary {
        operator: UnOp,
        operand: Box<Expr>,
    },
    /// Arithmetic, a bit operation or a comparison.
    Binary {
        left: Box<Expr>,
        operator: BinOp,
        right: Box<Expr>,
    },
    /// `&&` or `||`.
    ShortCircuit {
        left: Box<Expr>,
        is_and: bool,
        right: Box<Expr>,
    },
    Cast {
        value: Box<Expr>,
        ty: TokenStream,
    },
    /// `From` or `Into`, whose scalar `function` names the types.
    Convert {
        value: Box<Expr>,
        function: TokenStream,
    },
    FromBits {
        bits: Box<Expr>,
        float: Ident,
    },
    Method(Box<Method>),
    Call(Box<Call>),

    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    Repeat {
        element: Box<Expr>,
        length: Box<syn::Expr>,
    },
    Struct(Box<Struct>),
    Some(Box<Expr>),
    Range(Box<Range>),

    Block(Block),
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Option<Box<Expr>>,
    },
    /// A `match` in which all lanes take the same arm. Any other is a chain of `If`s.
    Match {
        scrutinee: Box<Expr>,
        arms: Vec<Arm>,
    },
    Loop(Box<Loop>),
    /// `break`, or `return` if it goes to [`Id::FUNCTION`].
    Break {
        to: Id,
        value: Option<Box<Expr>>,
    },
    Continue(Id),
    Assign {
        place: Box<Expr>,
        value: Box<Expr>,
    },
    Assertion(Box<Assertion>),

    /// Rust that has no vector form. It is an error only if it is varying, and not cached.
    ScalarOnly {
        refusal: syn::Error,
        parts: Vec<Expr>,
    },
}

/// Scalar code of `j` alone, which runs as the cache is filled.
pub struct Cached {
    pub read: syn::Expr,
    /// The items that `read` may name, outermost first.
    pub surroundings: Vec<Surroundings>,
    /// What evaluates `read` instead, beside a macro whose call cannot be taken along.
    pub in_place: Option<TokenStream>,
    /// The parameters in `read` that such a macro may have rebound.
    pub doubtful_parameters: Vec<Ident>,
    /// What it stands for.
    pub value: Expr,
}

/// The items of one block, as code that has moved out of the block takes them along.
#[derive(Clone)]
pub struct Surroundings {
    pub block: Id,
    pub before: TokenStream,
    /// What must come after the code, and must not run.
    pub after: TokenStream,
}

/// A method that lanes have.
pub struct Method {
    pub receiver: Expr,
    /// The `f32` of `f32::sqrt(x)`.
    pub receiver_type: Option<Ident>,
    pub name: Ident,
    pub generics: Vec<GenericArgument>,
    pub arguments: Vec<Expr>,
}

/// A call of the user's own function or method. If it is varying, the callee needs `#[lanewise]`.
pub struct Call {
    pub callee: Callee,
    pub generics: Vec<GenericArgument>,
    pub arguments: Vec<Expr>,
}

pub enum Callee {
    Function(Function),
    Associated(ExprPath),
    /// The receiver is uniform, a table's entry, or `j`.
    Method {
        receiver: Expr,
        name: Ident,
        /// `None` if the receiver may have been moved for good.
        repetition: Option<Box<Repetition>>,
        route: Option<Box<Route>>,
    },
}

/// How to evaluate a receiver again.
#[derive(Default)]
pub struct Repetition {
    /// Statements that note the types of the original variables, which other code may have decided. They must stand
    /// outside any closure, since they name variables that may have been moved.
    pub types: TokenStream,
    /// The `let`s that make the variables again, with those types.
    pub lets: TokenStream,
}

/// The way to a receiver from an input whose type is written out.
#[derive(Clone)]
pub struct Route {
    /// The input's type, the generic parameters that it names, and a value for each of them.
    pub ty: Type,
    pub parameters: Vec<TokenStream>,
    pub values: Vec<TokenStream>,
    pub steps: Vec<Step>,
}

#[derive(Clone, PartialEq)]
pub enum Step {
    Field(Member),
    /// An element of a standard list. Of any other type, it leads nowhere.
    Element,
}

pub struct Function {
    /// Without generic arguments.
    pub path: Path,
    /// The function as a value.
    pub value: Expr,
    pub origin: Origin,
}

/// Where a function's name is declared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    Outside,
    /// Perhaps in the body.
    Inside {
        /// Rust refuses a `use` of a name that a glob or a macro may have shadowed.
        can_be_imported: bool,
        vector_form: VectorForm,
    },
}

impl Origin {
    pub fn vector_form(self) -> VectorForm {
        match self {
            Self::Outside => VectorForm::Unknown,
            Self::Inside { vector_form, .. } => vector_form,
        }
    }
}

/// A helper's vector form is a type with the function's name. A plain function, in the body or beside a glob
/// in any module, shadows the function and not the type, so this says whether the two belong together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum VectorForm {
    Own,
    Another,
    Unknown,
}

/// A struct literal, or the call of a tuple struct.
pub struct Struct {
    pub path: Path,
    pub fields: Vec<(Member, Expr)>,
    pub base: Option<Expr>,
}

pub struct Range {
    pub start: Option<Expr>,
    pub end: Option<Expr>,
    pub is_closed: bool,
}

pub struct Arm {
    /// With its guard.
    pub pattern: Pat,
    pub guard: Option<Expr>,
    pub body: Expr,
}

pub struct Loop {
    pub id: Id,
    pub head: Head,
    pub body: Block,
}

pub enum Head {
    /// A labelled block.
    Once,
    Forever,
    While(Expr),
    For {
        items: Expr,
        item: Item,
    },
}

/// What takes each item of a `for` loop.
pub enum Item {
    Uniform(Pat),
    Varying(Binding),
}

/// `assert!`, `panic!` or one of their relatives.
pub struct Assertion {
    pub failure: Expr,
    /// The format string and its arguments, with each captured variable spelt out.
    pub message: Vec<Argument>,
    pub is_debug_only: bool,
}

pub struct Argument {
    pub name: Option<syn::Expr>,
    pub value: Expr,
}

#[derive(Default)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub tail: Option<Box<Expr>>,
    /// Its items, if it has any and they mean the same when they all come first.
    pub movable_items: Option<Id>,
}

pub struct Statement {
    pub action: Action,
    /// The scalar code that it comes from, with its attributes.
    pub syntax: TokenStream,
}

pub enum Action {
    Item,
    UniformLet(Box<UniformLet>),
    Let(Box<Let>),
    Effect(Box<Expr>),
}

/// A `let` whose variables are the same in every lane, now and later.
pub struct UniformLet {
    pub pattern: Pat,
    pub bindings: Vec<Binding>,
    pub value: Expr,
    /// That of the pattern and its type too.
    pub depends: Dependence,
}

/// The `let` of one varying variable.
pub struct Let {
    pub binding: Binding,
    pub ty: Option<Type>,
    pub value: Option<Expr>,
}

pub struct Binding {
    pub variable: Variable,
    pub name: Ident,
    pub is_mutable: bool,
}
