! Checks the forces in a Lennard-Jones liquid against LAMMPS's, and then lets the liquid move.
!
! usage: liquid FILE.dump, a periodic cube with the columns id type x y z fx fy fz c_pe
program liquid
  use, intrinsic :: iso_c_binding
  use melt
  implicit none

  real(c_double), parameter :: time_step = 0.005d0
  real(c_double), allocatable, target :: x(:, :), f(:, :), by_axis(:, :)
  real(c_double), allocatable :: v(:, :), expected(:, :), energies(:)
  real(c_double), target :: energy
  real(c_double) :: side, first_total
  type(melt_search) :: search
  type(melt_point) :: atoms
  type(melt_lennard_jones_parameters) :: well
  type(melt_lennard_jones_outputs) :: outputs
  integer :: n, step

  call read_dump()
  search = melt_search_new()
  call check(melt_search_set_box(search, 3, [side, side, side]))
  well = melt_lennard_jones_parameters(epsilon=1, sigma=1, cutoff=2.5d0)
  atoms%count = n
  ! A field is made from the first two atoms.
  outputs%force = melt_field(f(:, 1), f(:, 2))
  outputs%energy = c_loc(energy)

  ! Either order of the indices works in place.
  allocate (by_axis(n, 3), source=transpose(x))
  atoms%position = melt_field(by_axis(1, :), by_axis(2, :))
  call compare_with_lammps()
  atoms%position = melt_field(x(:, 1), x(:, 2))
  call compare_with_lammps()

  first_total = energy
  v = 0
  do step = 1, 100
    v = v + 0.5d0 * time_step * f
    x(:, :) = x + time_step * v
    call check(melt_lennard_jones(search, atoms, well, outputs))
    v = v + 0.5d0 * time_step * f
  end do
  print '(a, es9.2)', 'after 100 steps, the energy per atom has changed by ', (energy + 0.5d0 * sum(v**2) - first_total) / n
  ! Each pair that crosses the cut-off changes it by 0.016.
  if (.not. abs(energy + 0.5d0 * sum(v**2) - first_total) < 0.01d0 * n) error stop 'the energy is not conserved'
  call melt_search_free(search)

contains

  subroutine check(status)
    integer, intent(in) :: status
    character(200) :: message
    if (status == melt_ok) return
    call melt_error_message(message)
    error stop trim(message)
  end subroutine

  subroutine read_dump()
    character(1000) :: path
    real(c_double) :: low, high
    integer :: file, atom, id, species
    call get_command_argument(1, path)
    open (newunit=file, file=path, status='old', action='read')
    read (file, '(//)')
    read (file, *) n
    read (file, *)
    read (file, *) low, high
    read (file, '(//)')
    side = high - low
    allocate (x(3, n), v(3, n), f(3, n), expected(3, n), energies(n))
    do atom = 1, n
      read (file, *) id, species, x(:, atom), expected(:, atom), energies(atom)
    end do
    close (file)
  end subroutine

  subroutine compare_with_lammps()
    real(c_double) :: error
    f = 0
    call check(melt_lennard_jones(search, atoms, well, outputs))
    error = maxval(abs(f - expected)) / sqrt(sum(expected**2) / n)
    print '(a, es8.2, a)', 'the forces are within ', error, ' of their root mean square'
    if (.not. (error < 1d-11 .and. abs(energy / sum(energies) - 1) < 1d-11)) error stop 'LAMMPS disagrees'
  end subroutine

end program
