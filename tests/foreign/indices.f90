! Every index counts from one, the components of a derived type work in place, and no floating-point trap fires.
program indices
  use, intrinsic :: iso_c_binding
  use checks
  implicit none

  type :: body
    real(c_double) :: x(3) = 0, weight = 1, weights = -1
  end type

  type(body), allocatable, target :: bodies(:)
  integer(c_int32_t), target :: active(2) = [3, 1], i(3), j(3)
  integer(c_int64_t), target :: ids(2, 3)
  integer(c_size_t) :: pairs
  character(200) :: message
  type(checks_search) :: search
  type(checks_atom) :: atoms
  type(checks_point) :: points
  type(checks_points) :: bare
  type(checks_tally_outputs) :: sums
  type(checks_contact_outputs) :: contacts
  type(checks_list_rows) :: rows
  type(checks_contact_age_rows) :: ages

  allocate (bodies(3))
  bodies%x(1) = [0d0, 0.5d0, 0.75d0]
  search = checks_search_new()
  atoms%count = 3
  atoms%position = checks_field(bodies(1)%x, bodies(2)%x)
  atoms%weight = checks_field(bodies(1)%weight, bodies(2)%weight)
  atoms%active = c_loc(active)
  atoms%active_count = 2
  sums%weights = checks_field(bodies(1)%weights, bodies(2)%weights)
  call require(checks_search_set_links(search, 1_c_size_t, [2_c_int64_t, 3_c_int64_t], [10]) == checks_ok, 'links')
  call require(checks_tally(search, atoms, checks_tally_parameters(1), sums) == checks_ok, 'tally')
  call require(all(nint(bodies%weights) == [2, -1, 12]), 'the active and the linked')

  active(1) = 0
  call require(checks_tally(search, atoms, checks_tally_parameters(1), sums) == checks_bad_argument, 'index 0')
  call checks_error_message(message)
  call require(index(message, 'active index 0') > 0, 'the message')

  bare%count = 3
  bare%position = atoms%position
  call require(checks_search_list(search, bare, checks_listing(pairs=checks_nearest, nearest=1), pairs) == checks_ok, 'list')
  rows%count = pairs
  rows%i = checks_field(i(1), i(2))
  rows%j = checks_field(j(1), j(2))
  call require(checks_search_get_list(search, rows) == checks_ok, 'get_list')
  call require(all(i == [1, 2, 3]) .and. all(j == [2, 3, 2]), 'the nearest')

  points%count = 3
  points%position = atoms%position
  ages%count = 3
  ages%i = checks_field(ids(1, 1), ids(1, 2))
  ages%j = checks_field(ids(2, 1), ids(2, 2))
  call require(checks_contact(search, points, contacts) == checks_ok, 'contact')
  call require(checks_contact_get_age(search, ages) == checks_ok, 'get_age')
  call require(all(reshape(ids, [6]) == [1, 2, 1, 3, 2, 3]), 'the remembered pairs')
  call checks_search_free(search)

contains

  subroutine require(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (holds) return
    call checks_error_message(message)
    error stop what // ': ' // trim(message)
  end subroutine

end program
