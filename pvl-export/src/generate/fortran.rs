//! The Fortran 2018 module.

use pvl_runtime::__private::NumberKind;

use super::library::{Constant, Library, number_kinds};
use super::text::wrapped;
use crate::interface::function::{Argument, Function, Interface, Passing};
use crate::interface::record::{Form, Member, Record, number_name};

pub fn module(library: &Library) -> String {
    let name = &library.name;
    let banner = comment(&library.banner(), "");
    let kinds: Vec<NumberKind> = number_kinds().filter(|&number| signed(number) == number).collect();
    let constants: String =
        library.constants().iter().flatten().map(|described| constant(library, described)).collect();
    let field_types: String = kinds.iter().map(|&number| field_type(library, number)).collect();
    let field_makers: String = kinds
        .iter()
        .map(|&number| format!("    module procedure field_of_{}\n", number_name(number)))
        .collect();
    let records: String = library.records().map(|described| record(library, described)).collect();
    let public: String = library
        .functions()
        .map(|(.., function)| format!("  public :: {}\n", library.prefixed(&function.name)))
        .collect();
    let entries: String = library
        .interfaces
        .iter()
        .enumerate()
        .map(|(number, interface)| entry(library, number, interface))
        .collect();
    let fields: String = kinds.iter().map(|&number| field_maker(library, number)).collect();
    let functions: String = library
        .functions()
        .map(|(interface, operation, called)| function(library, interface, operation, called))
        .collect();
    format!(
        r#"{banner}module {name}
  use, intrinsic :: iso_c_binding
  implicit none
  private

{constants}
  ! A neighbour search, which keeps its lists from call to call. One thread may use it at a time.
  type, public :: {name}_search
    type(c_ptr) :: handle = c_null_ptr
  end type

{field_types}  ! The field of an array that is a target, from the numbers of its first two particles, such as atoms(1)%mass and
  ! atoms(2)%mass. From two vectors, such as x(:, 1) and x(:, 2), it makes a field for each axis.
  ! With only one particle, leave out the second.
  interface {name}_field
{field_makers}  end interface

{records}  public :: {name}_field
  public :: {name}_search_new
  public :: {name}_search_free
  public :: {name}_error_message
{public}
  interface
    type(c_ptr) function raw_new(first_index) &
        bind(c, name="{name}_pvl_new")
      import
      integer(c_int32_t), value :: first_index
    end function
    subroutine raw_free(search) &
        bind(c, name="{name}_pvl_free")
      import
      type(c_ptr), value :: search
    end subroutine
    type(c_ptr) function raw_message() &
        bind(c, name="{name}_pvl_message")
      import
    end function
{entries}  end interface

contains

  ! A search in open space, which runs on the calling thread. Indices count from 1.
  function {name}_search_new() result(search)
    type({name}_search) :: search
    search%handle = raw_new(1_c_int32_t)
  end function

  subroutine {name}_search_free(search)
    type({name}_search), intent(inout) :: search
    call raw_free(search%handle)
    search%handle = c_null_ptr
  end subroutine

  ! Why this thread's last call that failed did so, as far as it fits.
  subroutine {name}_error_message(message)
    character(*), intent(out) :: message
    character(kind=c_char), pointer :: letters(:)
    integer :: at
    message = ""
    call c_f_pointer(raw_message(), letters, [len(message)])
    do at = 1, len(message)
      if (letters(at) == c_null_char) exit
      message(at:at) = letters(at)
    end do
  end subroutine

{fields}{functions}end module
"#
    )
}

fn comment(doc: &str, indent: &str) -> String {
    wrapped(doc).iter().map(|line| format!("{indent}! {line}").trim_end().to_owned() + "\n").collect()
}

/// Fortran has no unsigned integers.
fn signed(number: NumberKind) -> NumberKind {
    match number {
        NumberKind::Unsigned { .. } | NumberKind::Size => NumberKind::Signed { bytes: number.bytes() },
        other => other,
    }
}

fn number_type(number: NumberKind) -> String {
    match number {
        NumberKind::Float { bytes } => format!("real({})", if bytes == 4 { "c_float" } else { "c_double" }),
        NumberKind::Signed { bytes } | NumberKind::Unsigned { bytes } => {
            format!("integer(c_int{}_t)", 8 * bytes)
        }
        NumberKind::Size => "integer(c_size_t)".to_owned(),
        NumberKind::Bool => "logical(c_bool)".to_owned(),
    }
}

fn field_name(library: &Library, number: NumberKind) -> String {
    library.prefixed(&number_name(signed(number)))
}

fn constant(library: &Library, Constant { name, value, doc }: &Constant) -> String {
    format!(
        "{}  integer(c_int32_t), parameter, public :: {} = {value}\n",
        comment(doc, "  "),
        library.prefixed(name).to_lowercase()
    )
}

fn field_type(library: &Library, number: NumberKind) -> String {
    let name = field_name(library, number);
    format!(
        "  type, bind(c), public :: {name}\n    type(c_ptr) :: data = c_null_ptr\n    integer(c_ptrdiff_t) :: stride = 0\n  end type\n\n"
    )
}

/// It takes elements, since compilers copy or misplace a whole section such as `atoms%mass`.
fn field_maker(library: &Library, number: NumberKind) -> String {
    let (suffix, ty, field) = (number_name(number), number_type(number), field_name(library, number));
    format!(
        "  impure elemental function field_of_{suffix}(first, second) result(field)
    {ty}, intent(in), target :: first
    {ty}, intent(in), target, optional :: second
    type({field}) :: field
    field%data = c_loc(first)
    if (present(second)) field%stride = transfer(c_loc(second), field%stride) - transfer(field%data, field%stride)
  end function

"
    )
}

fn member(library: &Library, Member { name, doc, number, form, len }: &Member) -> String {
    let (ty, default) = match (form, number) {
        (Form::Number, NumberKind::Bool) => (number_type(*number), " = .false."),
        (Form::Number, _) => (number_type(*number), " = 0"),
        (Form::Pointer(_, _), _) => ("type(c_ptr)".to_owned(), " = c_null_ptr"),
        (Form::Field(_), _) => (format!("type({})", field_name(library, *number)), ""),
    };
    let pointee = if matches!(form, Form::Pointer(_, _)) {
        format!(" The c_loc of a {}.", number_type(*number))
    } else {
        String::new()
    };
    let len = len.map(|len| format!("({len})")).unwrap_or_default();
    format!("{}    {ty} :: {name}{len}{default}\n", comment(&format!("{doc}{pointee}"), "    "))
}

fn record(library: &Library, Record { name, doc, members }: &Record) -> String {
    let members: String = members.iter().map(|described| member(library, described)).collect();
    format!("{}  type, bind(c), public :: {name}\n{members}  end type\n\n", comment(doc, "  "))
}

fn entry(library: &Library, number: usize, interface: &Interface) -> String {
    format!(
        r#"    integer(c_int32_t) function entry_{number}(search, signature, operation, arguments) &
        bind(c, name="{}")
      import
      type(c_ptr), value :: search
      integer(c_int64_t), value :: signature
      integer(c_int32_t), value :: operation
      type(c_ptr), intent(in) :: arguments(*)
    end function
"#,
        library.prefixed(&interface.symbol)
    )
}

fn function(library: &Library, interface: &Interface, operation: i32, function: &Function) -> String {
    let declared = |Argument { name, passing }: &Argument| match passing {
        Passing::Number(number) => format!("    {}, intent(in), target :: {name}\n", number_type(*number)),
        Passing::Array(number) => format!("    {}, intent(in), target :: {name}(*)\n", number_type(*number)),
        Passing::Answer(number) => format!("    {}, intent(inout), target :: {name}\n", number_type(*number)),
        // With `intent(in)`, a compiler may assume that what the struct points to stays unchanged.
        Passing::Record(record) => format!("    type({}), target :: {name}\n", library.name_of(record)),
    };
    let passed = |argument: &Argument| {
        if argument.is_left_out() { "c_null_ptr".to_owned() } else { format!("c_loc({})", argument.name) }
    };
    let present = || function.arguments.iter().filter(|argument| !argument.is_left_out());
    format!(
        "{doc}  function {name}( &\n      search{names}) result(status)\n    \
         type({library}_search), intent(in) :: search\n{declared}    integer :: status\n    \
         status = entry_{number}(search%handle, {signature}_c_int64_t, {operation}_c_int32_t, &\n      \
         [{passed}])\n  end function\n\n",
        doc = comment(&function.doc, "  "),
        name = library.prefixed(&function.name),
        names = present().map(|argument| format!(", {}", argument.name)).collect::<String>(),
        library = library.name,
        declared = present().map(declared).collect::<String>(),
        number = library.interfaces.iter().take_while(|other| other.symbol != interface.symbol).count(),
        signature = interface.signature,
        passed = function.arguments.iter().map(passed).collect::<Vec<_>>().join(", "),
    )
}
