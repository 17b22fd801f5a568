//! Each compile error, with its place and its advice. `TRYBUILD=overwrite` rewrites the expected output.

#[rustversion::attr(not(stable(1.95)), ignore = "NOT RUN: the expected text is that of Rust 1.95")]
#[test]
fn errors_point_at_the_users_tokens_and_say_what_to_write() {
    trybuild::TestCases::new().compile_fail("tests/compile_errors/*.rs");
}

/// Overwriting the expected output must not let a repeated error in unseen.
#[test]
fn each_ordinary_mistake_gives_one_error() {
    let source = include_str!("compile_errors/type_errors.rs");
    let mistakes = source.matches("#[pair_kernel").count() + source.matches("#[lanewise").count();
    let errors = include_str!("compile_errors/type_errors.stderr").lines();
    assert_eq!(errors.filter(|line| line.starts_with("error")).count(), mistakes);
}
