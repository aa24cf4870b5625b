reckon_find_sources(sources)
list(REMOVE_ITEM sources "" ${RECKON_LEFT_OUT_SOURCES})
add_library(reckon_vm OBJECT ${sources})
target_include_directories(reckon_vm PUBLIC ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(reckon_vm PUBLIC ${RECKON_LIBRARIES})
reckon_apply_settings(reckon_vm)
# In a large file GCC inlines less, so only code that no row passes through often is joined.
reckon_join_sources(reckon_vm code columns/plan columns/types library/bloblang/schema)
# Each shortens the way to the C library. reckon never reads errno after a math function.
target_compile_options(reckon_vm PRIVATE $<$<NOT:$<PLATFORM_ID:Darwin>>:-fno-plt> -fno-math-errno)

# Written while configuring, so that clang-tidy finds it without a build.
set(entity_script ${PROJECT_SOURCE_DIR}/cmake/html_entities.py)
set(entity_table ${CMAKE_CURRENT_BINARY_DIR}/generated/html_entities.inc)
execute_process(COMMAND ${RECKON_TABLE_PYTHON} -I ${entity_script}
  OUTPUT_VARIABLE entities COMMAND_ERROR_IS_FATAL ANY)
file(CONFIGURE OUTPUT ${entity_table} CONTENT "@entities@" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${entity_script})
set_source_files_properties(library/bloblang/html.cpp PROPERTIES
  INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR}/generated)

# Only these know which families are built, so changing an option compiles little again.
set_source_files_properties(library/optional_builtins.cpp library/time/zones.cpp PROPERTIES
  COMPILE_DEFINITIONS "${RECKON_FAMILY_DEFINITIONS}")

set_source_files_properties(api/version.cpp PROPERTIES
  COMPILE_DEFINITIONS RECKON_VERSION="${PROJECT_VERSION}")

# Threaded dispatch needs each handler's last call to become a jump. That is so with these flags
# (a test checks it), but not under sanitizers, which get the portable loop.
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang" AND NOT RECKON_SANITIZE)
  file(GLOB handlers CONFIGURE_DEPENDS run/handlers/*.cpp)
  set_source_files_properties(${handlers} run/reals/chains.cpp PROPERTIES
    COMPILE_DEFINITIONS RECKON_THREADED_DISPATCH
    COMPILE_OPTIONS
      "-O2;-foptimize-sibling-calls;-fno-tree-vectorize;-fno-stack-protector;-falign-functions=64")
endif()

# The kernels are compiled once for each instruction set. Unrolled, and with every check on each of
# their pointers, that takes minutes. AddressSanitizer still sees each access.
if(RECKON_SANITIZE)
  set_source_files_properties(columns/kernels/vectors.cpp PROPERTIES
    SKIP_PRECOMPILE_HEADERS ON
    COMPILE_DEFINITIONS RECKON_ROLLED_KERNELS
    COMPILE_OPTIONS "-fno-sanitize=alignment,null,object-size,pointer-overflow")
else()
  # Without optimisation, GCC does not see that some operands of AVX-512 are constants.
  set_source_files_properties(columns/kernels/vectors.cpp PROPERTIES
    COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-O2>)
endif()
