use super::*;

fn file(description: &str, column_major: &str, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let header =
        format!("{{'descr': '{description}', 'fortran_order': {column_major}, 'shape': {shape}, }}\n");
    let start = [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat();
    start.into_iter().chain(data).collect()
}

fn doubles(shape: &str, values: &[f64]) -> Vec<u8> {
    file("<f8", "False", shape, values.iter().flat_map(|value| value.to_le_bytes()))
}

pub fn sample() -> Vec<u8> {
    doubles("(2, 3)", &[1.0, -2.0, 3.0, 4.0, 5.0, 6.0])
}

#[test]
fn every_number_type_byte_order_and_layout_reads_alike() {
    let by_column = [1.0_f32, 4.0, -2.0, 5.0, 3.0, 6.0].into_iter().flat_map(f32::to_be_bytes);
    let integers = [1_i16, -2, 3, 4, 5, 6].into_iter().flat_map(i16::to_le_bytes);
    for bytes in [
        sample(),
        gzip(sample()),
        file(">f4", "True", "(2, 3)", by_column),
        file("<i2", "False", "(2L, 3L)", integers),
    ] {
        assert_eq!(first("-", bytes).positions, [[1.0, -2.0, 3.0], [4.0, 5.0, 6.0]]);
    }
}

#[test]
fn other_widths_are_flat_or_need_names() {
    assert_eq!(first("a.npy", doubles("(1, 2)", &[1.0, 2.0])).dimensions, 2);
    let wide = doubles("(1, 4)", &[7.0, 1.0, 2.0, 3.0]);
    assert_refused("a.npy", &wide, "shape (1, 4), not (N, 3) or (N, 2)");
    let named = first("a.npy --columns id,x,y,z", &wide);
    assert_eq!((texts(&named.ids), named.positions), (vec!["7".into()], vec![[1.0, 2.0, 3.0]]));
}

#[test]
fn bad_arrays_are_refused() {
    assert_refused(
        "a.npy",
        doubles("(9999999999999999999, 3)", &[0.0; 3]),
        "cut short of the 9999999999999999999 rows",
    );
    assert_refused("a.npy", doubles("(1, 3)", &[0.0; 6]), "goes on after");
    assert_refused("a.npy", doubles("(3,)", &[0.0; 3]), "shape '(3,)'");
    assert_refused("a.npy", doubles("(1, 2)", &[0.0, f64::NAN]), "row 0: y is NaN");
    assert_refused("a.npy", file("|O", "False", "(1, 3)", []), "holds '|O', not plain numbers");
    assert_refused("a.npy", "x,y\n1,2\n", "not a .npy file");
}

#[test]
fn a_structured_array_is_named_as_one() {
    let header = "{'descr': [('a', '<f4'), ('b', '<f4')], 'fortran_order': False, 'shape': (0,), }\n";
    let bytes = [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes()].concat();
    assert_refused("a.npy", bytes, "a structured array, which pvl does not read; save a plain one");
}

#[test]
fn any_number_is_an_id() {
    let snapshot = first("a.npy --columns id,x,y", doubles("(2, 3)", &[-1.0, 0.0, 0.0, 2.5, 1.0, 1.0]));
    assert_eq!(texts(&snapshot.ids), ["-1", "2.5"]);
}
