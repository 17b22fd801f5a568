//! Pins the expansion of one kernel. `SNAPSHOT=overwrite cargo test -p pvl-macros` rewrites it.

use std::fs;
use std::path::Path;

use syn::ItemFn;

fn expansion() -> String {
    let mut function: ItemFn = syn::parse_str(include_str!("density.txt")).unwrap();
    let arguments = function.attrs.remove(0).meta.require_list().unwrap().tokens.clone();
    prettyplease::unparse(&syn::parse2(crate::kernel::expand(arguments, quote::quote!(#function))).unwrap())
}

#[test]
fn the_expansion_is_the_pinned_one() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/snapshot/density.expanded.txt");
    if std::env::var_os("SNAPSHOT").is_some_and(|mode| mode == "overwrite") {
        fs::write(&path, expansion()).unwrap();
    }
    assert!(
        expansion() == fs::read_to_string(&path).unwrap(),
        "the expansion has changed; rerun with SNAPSHOT=overwrite, read the diff, and update docs/generated-code.md"
    );
}
