if(BUILD_SHARED_LIBS)
  message(FATAL_ERROR "The tests need the static library, since they choose its instruction set.")
endif()
if(RECKON_FAMILY_DEFINITIONS MATCHES "=0")
  message(FATAL_ERROR "The tests need every family of builtins. tests/install builds and tries the core.")
endif()
find_package(doctest REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

# What the fuzzers share with the tests. Their own speed does not matter, and optimising them would
# double the build.
file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(reckon_test_support STATIC ${support_sources})
target_include_directories(reckon_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}
  PRIVATE ${PROJECT_SOURCE_DIR}/vm)
target_link_libraries(reckon_test_support PUBLIC
  reckon::reckon doctest::doctest fmt::fmt Threads::Threads)
target_compile_definitions(reckon_test_support PUBLIC
  DOCTEST_CONFIG_SUPER_FAST_ASSERTS DOCTEST_CONFIG_USE_STD_HEADERS)
if(RECKON_SANITIZE)
  target_compile_definitions(reckon_test_support PUBLIC RECKON_SANITIZED)
endif()
target_compile_options(reckon_test_support PUBLIC -O0)
reckon_apply_settings(reckon_test_support)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS unit/*.cpp)
add_executable(reckon_tests ${sources})
target_link_libraries(reckon_tests PRIVATE reckon_test_support)
target_include_directories(reckon_tests PRIVATE ${PROJECT_SOURCE_DIR}/vm)
reckon_apply_settings(reckon_tests)

add_test(NAME unit COMMAND reckon_tests --test-suite-exclude=threads,conformance
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
add_test(NAME conformance COMMAND reckon_tests --test-suite=conformance
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
add_test(NAME unit_threads COMMAND reckon_tests --test-suite=threads
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
set_tests_properties(unit_threads PROPERTIES LABELS threads)

function(reckon_add_pytest name label)
  add_test(NAME ${name} COMMAND Python3::Interpreter -B -m pytest -q -p no:cacheprovider ${ARGN}
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS "${label}" ENVIRONMENT
    "RECKON=$<TARGET_FILE:reckon_cli>;RECKON_BUILD=${PROJECT_BINARY_DIR};RECKON_SANITIZE=${RECKON_SANITIZE}")
endfunction()

if(TARGET reckon_cli)
  reckon_add_pytest(cli "" tests/cli --ignore tests/cli/test_threads.py
    --ignore tests/cli/test_playground_page.py)
  reckon_add_pytest(cli_threads threads tests/cli/test_threads.py)
  # The page is the same in every build.
  if(NOT RECKON_SANITIZE)
    reckon_add_pytest(playground_page slow tests/cli/test_playground_page.py)
  endif()
endif()

if(TARGET reckon_python)
  reckon_add_pytest(python "" tests/python --ignore tests/python/test_leaks.py)
  reckon_add_pytest(python_leaks slow tests/python/test_leaks.py)
  reckon_add_pytest(spark slow tests/spark)
  set_property(TEST python python_leaks spark APPEND PROPERTY ENVIRONMENT
    PYTHONPATH=${PROJECT_BINARY_DIR}/python)
  reckon_add_pytest(install slow tests/install)
endif()

# The last release's examples, as they were. The C one sees only that release's headers.
if(TARGET reckon_cli AND TARGET reckon_python)
  enable_language(C)
  add_executable(reckon_release_c release/ac4ddaa/orders.c)
  target_include_directories(reckon_release_c PRIVATE release/ac4ddaa/include)
  target_link_libraries(reckon_release_c PRIVATE $<LINK_ONLY:reckon::reckon>)
  add_executable(reckon_release_cpp release/ac4ddaa/orders.cpp)
  target_link_libraries(reckon_release_cpp PRIVATE reckon::reckon)
  reckon_apply_settings(reckon_release_cpp)
  reckon_add_pytest(release "" tests/release)
  set_property(TEST release APPEND PROPERTY ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
endif()
