# 32-bit ARM, under qemu.
set(triple arm-linux-gnueabihf)
set(CMAKE_SYSTEM_PROCESSOR arm)
set(emulator qemu-arm)
include(${CMAKE_CURRENT_LIST_DIR}/emulated.cmake)
