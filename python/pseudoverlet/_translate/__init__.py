"""Translates a Python function to a Rust `#[pair_kernel]` or `#[pair_potential]`, in three stages.

Parse, as a decorator is applied: `source` finds the function, `parse` refuses and desugars its syntax, `liveness`
analyses it, and `cutoff` splits the cut-off. The result is a `definition`.

Type, at the first call with new `forms` of values: `assemble` has the `typer` make a `tree` of each function, reading
`inputs` as it meets them. The typer is one class in layers: `expressions`, `assignments`, `statements`, `loops`,
`reductions` and `typer`. Operations get their meaning from `integers`, `scalars`, `arrays`, `tables`, `sequences`,
`operators` and `attributes`; calls from `library`, `numpy_library` and `recipes`; and what is returned from `results`.

Emit: `emit` writes the tree as Rust, and `program` the file around it, with what it needs of `support`.
"""
