//! The C header, which C++ accepts too.

use pvl_runtime::__private::NumberKind;

use super::library::{Constant, Library, number_kinds};
use super::text::wrapped;
use crate::interface::function::{Argument, Function, Interface, Passing};
use crate::interface::record::{Access, Form, Member, Record, number_name};

const MACROS: &str = "\
/* The field of a plain array, and of one member in an array of structs. */
#define PVL_ARRAY(array) {(array), sizeof *(array)}
#define PVL_MEMBER(array, member) {&(array)->member, sizeof *(array)}
/* The fields of a member that is an array of two or three numbers. */
#define PVL_MEMBER2(array, member) {PVL_MEMBER(array, member[0]), PVL_MEMBER(array, member[1])}
#define PVL_MEMBER3(array, member) \\
    {PVL_MEMBER(array, member[0]), PVL_MEMBER(array, member[1]), PVL_MEMBER(array, member[2])}
/* The fields of an array of rows, such as `double x[n][3]`. */
#define PVL_ROWS2(rows) {{&(rows)[0][0], sizeof *(rows)}, {&(rows)[0][1], sizeof *(rows)}}
#define PVL_ROWS3(rows) \\
    {{&(rows)[0][0], sizeof *(rows)}, {&(rows)[0][1], sizeof *(rows)}, {&(rows)[0][2], sizeof *(rows)}}
";

pub fn header(library: &Library) -> String {
    let name = &library.name;
    let guard = format!("PVL_LIBRARY_{}_H", name.to_uppercase());
    let banner = comment(&library.banner(), "");
    let field_types: String = number_kinds().map(field_types).collect();
    let constants: String = library.constants().iter().map(|group| constants(library, group)).collect();
    let records: String = library.records().map(record).collect();
    let entries: String = library.interfaces.iter().map(|interface| entry(library, interface)).collect();
    let functions: String = library
        .functions()
        .map(|(interface, operation, called)| function(library, interface, operation, called))
        .collect();
    format!(
        r#"{banner}
#ifndef {guard}
#define {guard}

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* All libraries share these. */
#ifndef PVL_FIELDS_1
#define PVL_FIELDS_1
{field_types}
{MACROS}#endif

#ifdef __cplusplus
extern "C" {{
#endif

{constants}/* A neighbour search, which keeps its lists from call to call. One thread may use it at a time. */
typedef struct {name}_search {name}_search;

{records}/* The symbols of the library. Call the functions that follow them. */
{name}_search *{name}_pvl_new(int32_t);
void {name}_pvl_free({name}_search *);
const char *{name}_pvl_message(void);
{entries}
/* A search in open space, which runs on the calling thread. Indices count from 0. */
static inline {name}_search *{name}_search_new(void) {{
    return {name}_pvl_new(0);
}}

/* Frees a search that no thread is using. It accepts a null pointer. */
static inline void {name}_search_free({name}_search *search) {{
    {name}_pvl_free(search);
}}

/* Why this thread's last call that failed did so. It is valid until the next one fails. */
static inline const char *{name}_error_message(void) {{
    return {name}_pvl_message();
}}

{functions}#ifdef __cplusplus
}}
#endif
#endif
"#
    )
}

fn comment(doc: &str, indent: &str) -> String {
    // These would end the comment, or draw a warning within it.
    let lines = wrapped(&doc.replace("*/", "* /").replace("/*", "/ *").replace("??", "? ?"));
    if lines.is_empty() {
        String::new()
    } else {
        format!("{indent}/* {} */\n", lines.join(&format!("\n{indent} * "))).replace(" \n", "\n")
    }
}

fn number_type(number: NumberKind) -> String {
    match number {
        NumberKind::Float { bytes } => if bytes == 4 { "float" } else { "double" }.to_owned(),
        NumberKind::Signed { bytes } => format!("int{}_t", 8 * bytes),
        NumberKind::Unsigned { bytes } => format!("uint{}_t", 8 * bytes),
        NumberKind::Size => "size_t".to_owned(),
        NumberKind::Bool => "bool".to_owned(),
    }
}

fn field_types(number: NumberKind) -> String {
    let ty = number_type(number);
    let name = number_name(number);
    format!(
        "typedef struct {{ const {ty} *data; ptrdiff_t stride; }} pvl_const_{name};\n\
         typedef struct {{ {ty} *data; ptrdiff_t stride; }} pvl_{name};\n"
    )
}

fn constants(library: &Library, group: &[Constant]) -> String {
    let line = |Constant { name, value, doc }: &Constant| {
        format!("{}    {} = {value},\n", comment(doc, "    "), library.prefixed(name).to_uppercase())
    };
    format!("enum {{\n{}}};\n\n", group.iter().map(line).collect::<String>())
}

fn member(Member { name, doc, number, form, len }: &Member) -> String {
    let ty = match form {
        Form::Number => format!("{} ", number_type(*number)),
        Form::Pointer(Access::Read, _) => format!("const {} *", number_type(*number)),
        Form::Pointer(Access::Write, _) => format!("{} *", number_type(*number)),
        Form::Field(Access::Read) => format!("pvl_const_{} ", number_name(*number)),
        Form::Field(Access::Write) => format!("pvl_{} ", number_name(*number)),
    };
    let len = len.map(|len| format!("[{len}]")).unwrap_or_default();
    format!("{}    {ty}{name}{len};\n", comment(doc, "    "))
}

fn record(Record { name, doc, members }: &Record) -> String {
    format!(
        "{}typedef struct {{\n{}}} {name};\n\n",
        comment(doc, ""),
        members.iter().map(member).collect::<String>()
    )
}

fn entry(library: &Library, interface: &Interface) -> String {
    format!(
        "int32_t {}({}_search *, uint64_t, int32_t, const void *const *);\n",
        library.prefixed(&interface.symbol),
        library.name
    )
}

fn function(library: &Library, interface: &Interface, operation: i32, function: &Function) -> String {
    let declared = |Argument { name, passing }: &Argument| match passing {
        Passing::Number(number) => format!(",\n    {} {name}", number_type(*number)),
        Passing::Array(number) => format!(",\n    const {} *{name}", number_type(*number)),
        Passing::Answer(number) => format!(",\n    {} *{name}", number_type(*number)),
        Passing::Record(record) => format!(",\n    const {} *{name}", library.name_of(record)),
    };
    let passed = |argument: &Argument| match argument.passing {
        _ if argument.is_left_out() => "NULL".to_owned(),
        Passing::Number(_) => format!("&{}", argument.name),
        _ => argument.name.to_owned(),
    };
    let declared: String =
        function.arguments.iter().filter(|argument| !argument.is_left_out()).map(declared).collect();
    let passed = function.arguments.iter().map(passed).collect::<Vec<_>>().join(", ");
    format!(
        "{doc}static inline int {name}(\n    {library}_search *search{declared}) {{\n    \
         const void *const arguments[] = {{{passed}}};\n    \
         return {symbol}(search, UINT64_C({signature}), {operation}, arguments);\n}}\n\n",
        doc = comment(&function.doc, ""),
        name = library.prefixed(&function.name),
        library = library.name,
        symbol = library.prefixed(&interface.symbol),
        signature = interface.signature,
    )
}
