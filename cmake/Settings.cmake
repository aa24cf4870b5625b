# The compiler settings that all of the project's own targets share.
function(reckon_apply_settings target)
  target_compile_features(${target} PRIVATE cxx_std_20)
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF
    CXX_VISIBILITY_PRESET hidden
    VISIBILITY_INLINES_HIDDEN ON
    POSITION_INDEPENDENT_CODE ON)
  # A contracted multiply-add rounds once, so it would change results from one machine to another.
  target_compile_options(${target} PRIVATE
    -ffp-contract=off $<$<NOT:$<PLATFORM_ID:Darwin>>:-fno-semantic-interposition>
    -Wall -Wextra -Wshadow -Wno-missing-field-initializers)
  # GCC would move a Value's two words as one vector, and then wait for the two stores that made it.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-tree-slp-vectorize>)
  if(RECKON_WARNINGS_AS_ERRORS)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(RECKON_SANITIZE)
    target_compile_options(${target} PRIVATE
      -fsanitize=${RECKON_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_link_options(${target} PRIVATE -fsanitize=${RECKON_SANITIZE})
  endif()
endfunction()

# All C++ sources in and under the calling folder.
function(reckon_find_sources variable)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/*.cpp)
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

# reckon_join_sources(TARGET FOLDER...) compiles the sources of each folder as one file, so that the
# templates which they share are compiled once. Private names in a folder must therefore differ.
# CMake leaves out a source that has flags of its own.
function(reckon_join_sources target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${RECKON_JOIN_SOURCES} UNITY_BUILD_MODE GROUP)
  foreach(folder IN LISTS ARGN)
    file(GLOB sources ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/*.cpp)
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# Parsing the standard headers is about half of the time that a source file takes.
function(reckon_precompile_headers)
  foreach(target IN LISTS ARGN)
    if(NOT TARGET ${target})
      continue()
    endif()
    target_precompile_headers(${target} PRIVATE
      <algorithm> <array> <charconv> <cmath> <functional> <map> <memory> <optional> <span> <string>
      <unordered_map> <vector> <fmt/format.h>)
    # A file with flags of its own cannot share them.
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
      get_source_file_property(options ${source} TARGET_DIRECTORY ${target} COMPILE_OPTIONS)
      if(options)
        set_source_files_properties(${source} TARGET_DIRECTORY ${target}
          PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
      endif()
    endforeach()
  endforeach()
endfunction()
