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

/// Nor must it let a warning come or go unseen.
#[test]
fn exactly_the_differences_of_positions_get_a_warning() {
    let source = include_str!("compile_errors/positions.rs").lines().zip(1..);
    let marked: Vec<u32> =
        source.filter(|(line, _)| line.ends_with("// warns")).map(|(_, number)| number).collect();
    let output = include_str!("compile_errors/positions.stderr");
    let reports = output.split("a difference of positions ignores periodic images").skip(1);
    let line_of = |report: &str| report.split("positions.rs:").nth(1)?.split(':').next()?.parse().ok();
    let mut reported: Vec<u32> = reports.filter_map(line_of).collect();
    reported.sort_unstable();
    assert_eq!(reported, marked);
    assert_eq!(output.lines().filter(|line| line.starts_with("warning")).count(), 1);
}
