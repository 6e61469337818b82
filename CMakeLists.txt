cmake_minimum_required(VERSION 3.20)
project(fewsteps LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
# A module's sources are compiled as one file, which nearly halves the time.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
option(FEWSTEPS_WERROR "Treat compiler warnings as errors" OFF)
option(FEWSTEPS_EVERY_PROCESSOR
       "Build for every instruction set, and not only the baseline and this processor's widest" ON)
option(FEWSTEPS_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

function(add_kernels name)
  cmake_parse_arguments(ARG "" "" "SOURCES;FLAGS" ${ARGN})
  nanobind_add_module(${name} NOMINSIZE NB_SUPPRESS_WARNINGS ${ARG_SOURCES})
  target_include_directories(${name} PRIVATE kernels)
  target_compile_definitions(${name} PRIVATE FEWSTEPS_MODULE=${name})
  target_compile_options(${name} PRIVATE -Wall -Wextra -Wshadow ${ARG_FLAGS}
                                         $<$<BOOL:${FEWSTEPS_WERROR}>:-Werror>)
  if(FEWSTEPS_SANITIZE)
    set(sanitize -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_compile_options(${name} PRIVATE ${sanitize} -O1 -D_GLIBCXX_ASSERTIONS)
    target_link_options(${name} PRIVATE ${sanitize})
  endif()
  install(TARGETS ${name} LIBRARY DESTINATION fewsteps/_kernels)
endfunction()

file(GLOB_RECURSE portable_sources CONFIGURE_DEPENDS kernels/portable/*.cpp)
file(GLOB_RECURSE vector_sources CONFIGURE_DEPENDS kernels/vector/*.cpp)

function(add_vector_kernels name features)
  list(TRANSFORM features PREPEND -m OUTPUT_VARIABLE flags)
  add_kernels(${name} SOURCES ${vector_sources} FLAGS ${flags})
endfunction()

include(CheckCXXSourceRuns)
function(check_processor result features)
  list(TRANSFORM features REPLACE ".+" "__builtin_cpu_supports(\"\\0\")")
  list(JOIN features " && " has_all)
  check_cxx_source_runs("int main() { return !(${has_all}); }" ${result})
endfunction()

# One module for each instruction set. In a single library the linker could pick the AVX-512 copy
# of an inline function for every caller. On ARM the baseline is NEON.
add_vector_kernels(baseline "")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(avx2 avx2 bmi bmi2 popcnt)
  set(avx512 ${avx2} avx512f avx512bw avx512dq avx512vl avx512vpopcntdq)
  if(NOT FEWSTEPS_EVERY_PROCESSOR)
    check_processor(RUNS_AVX2 "${avx2}")
    check_processor(RUNS_AVX512 "${avx512}")
  endif()
  if(FEWSTEPS_EVERY_PROCESSOR OR (RUNS_AVX2 AND NOT RUNS_AVX512))
    add_vector_kernels(avx2 "${avx2}")
  endif()
  if(FEWSTEPS_EVERY_PROCESSOR OR RUNS_AVX512)
    add_vector_kernels(avx512 "${avx512}")
  endif()
endif()

add_kernels(portable SOURCES ${portable_sources})
