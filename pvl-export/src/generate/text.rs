//! Names and comments that are valid in C, C++ and Fortran alike.

use std::collections::HashSet;

/// The words of C and C++ that Rust allows as names, and macros that usual headers define.
const RESERVED: &str = "alignas alignof and and_eq asm auto bitand bitor bool break case catch char char16_t char32_t \
    char8_t class co_await co_return co_yield compl complex concept const const_cast consteval constexpr constinit \
    continue decltype default delete do double dynamic_cast else enum errno explicit export extern false float for \
    friend goto I if imaginary inline int linux long mutable namespace new noexcept not not_eq NULL nullptr operator \
    or or_eq private protected ptrdiff_t public register reinterpret_cast requires restrict return short signed size_t \
    sizeof static static_assert static_cast stderr stdin stdout struct switch template this thread_local throw true \
    try typedef typeid typename typeof union unix unsigned using virtual void volatile wchar_t while xor xor_eq";
/// Fortran's limit.
pub const LONGEST_NAME: usize = 63;
const COMMENT_WIDTH: usize = 100;

/// The names of one scope. Fortran ignores their case.
#[derive(Default)]
pub struct Scope(HashSet<String>);

impl Scope {
    /// `wanted`, changed as little as makes it valid and new.
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut name: String =
            wanted.chars().map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' }).collect();
        if !name.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
            name.insert_str(0, "field_");
        }
        while RESERVED.split(' ').any(|word| word == name) || !self.0.insert(name.to_lowercase()) {
            name.push('_');
        }
        name
    }
}

/// The lines of a doc comment, none of them long.
pub fn wrapped(doc: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in doc.lines() {
        let mut line = String::new();
        for word in paragraph.split_whitespace() {
            if !line.is_empty() && line.len() + word.len() >= COMMENT_WIDTH {
                lines.push(std::mem::take(&mut line));
            }
            line.extend([if line.is_empty() { "" } else { " " }, word]);
        }
        lines.push(line);
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_valid_and_differ_in_more_than_case() {
        let mut scope = Scope::default();
        let claimed = ["h", "H", "class", "0", "_x", "σ", "h"].map(|name| scope.claim(name));
        assert_eq!(claimed, ["h", "H_", "class_", "field_0", "field__x", "field__", "h__"]);
    }
}
