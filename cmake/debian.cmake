# CPack runs this before it packs. It adds what Debian's policy asks of a .deb.
if(NOT CPACK_GENERATOR STREQUAL "DEB")
  return()
endif()
set(share ${CPACK_TEMPORARY_DIRECTORY}/usr/share)
set(doc ${share}/doc/libjson)

file(READ ${doc}/LICENSE licence)
file(READ ${doc}/NOTICE notice)
string(REGEX REPLACE " +Apache License\n.*" "" notice "${notice}")
string(REPLACE "That licence follows." "That licence is in /usr/share/common-licenses/Apache-2.0.\n" notice "${notice}")
file(WRITE ${doc}/copyright "${licence}\n${notice}")

string(TIMESTAMP now "%a, %d %b %Y %H:%M:%S +0000" UTC)
file(WRITE ${doc}/changelog "libjson (${CPACK_PACKAGE_VERSION}) unstable; urgency=medium\n\n"
     "  * Release ${CPACK_PACKAGE_VERSION}.\n\n -- ${CPACK_PACKAGE_CONTACT}  ${now}\n")

file(GLOB pages ${share}/man/man1/*.1)
execute_process(COMMAND gzip -9 --no-name ${doc}/changelog ${pages} COMMAND_ERROR_IS_FATAL ANY)
file(CHMOD ${doc}/copyright ${doc}/changelog.gz PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)
