cmake_minimum_required(VERSION 3.20)
project(tourproof LANGUAGES CXX)

option(TOURPROOF_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(Threads REQUIRED)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
execute_process(
  COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT
  OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

if(TOURPROOF_SANITIZE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS")
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
  set(keep_symbols NOSTRIP)
endif()

set(kernel ${PROJECT_SOURCE_DIR}/src/tourproof/kernel)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${kernel}/*.cpp)
file(GLOB binding_sources CONFIGURE_DEPENDS ${kernel}/bindings/*.cpp)
list(REMOVE_ITEM sources ${binding_sources})

include_directories(${kernel})
if(MSVC)
  set(options /utf-8 /bigobj /permissive-)
else()
  set(options -Wall -Wextra -Wno-sign-compare -fno-stack-protector)
endif()

# No flag names a processor: the hot loops pick their vector instructions when they run.
add_library(kernel OBJECT ${sources})
set_target_properties(kernel PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_compile_options(kernel PRIVATE ${options})
target_precompile_headers(kernel PRIVATE ${kernel}/memory.hpp <functional> <optional> <unordered_set>)

# The bindings have no hot loop, and are compiled with less effort. The kernel is linked first, so its copy
# of an inline function is the one that stays. The stable ABI takes effect from Python 3.12 on.
nanobind_add_module(_core STABLE_ABI NOMINSIZE ${keep_symbols} ${binding_sources})
get_target_property(nanobind_library _core LINK_LIBRARIES)
target_compile_options(_core PRIVATE ${options})
if(NOT MSVC)
  target_compile_options(${nanobind_library} PUBLIC $<$<CONFIG:Release>:-O1>)
endif()
target_link_libraries(_core PRIVATE kernel Threads::Threads)

# Each folder is compiled as one unit, since most of a small file's time goes to the standard headers.
set_target_properties(kernel _core ${nanobind_library} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_target_properties(kernel PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS sources)
  file(RELATIVE_PATH path ${kernel}/.. ${source})
  cmake_path(GET path PARENT_PATH folder)
  string(MAKE_C_IDENTIFIER ${folder} unit)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${unit})
endforeach()

install(TARGETS _core LIBRARY DESTINATION tourproof/kernel)
