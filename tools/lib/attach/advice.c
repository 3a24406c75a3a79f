// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <lib/text/report.h>
#include "advice.h"

#define LVM_SETTINGS_COMMAND \
	"lvm config --typeconfig full devices/use_devicesfile devices/devicesfile 2>/dev/null"

static bool is_physical_volume(const struct block *disk)
{
	char type[BLOCK_TEXT_BYTES];

	return block_probe(disk, "TYPE", type) && !strcmp(type, "LVM2_member");
}

/*
 * LVM ignores its filters if the devices file is enabled and exists.  The
 * default differs between distributions, so only LVM itself can tell.
 */
static bool lvm_uses_devices_file(void)
{
	char line[BLOCK_TEXT_BYTES], name[BLOCK_TEXT_BYTES] = "", *path;
	FILE *lvm = popen(LVM_SETTINGS_COMMAND, "re");
	bool enabled = false;

	if (!lvm)
		return false;
	while (fgets(line, sizeof(line), lvm))
		if (sscanf(line, "devicesfile=\"%255[^\"]", name) != 1)
			enabled |= !strcmp(line, "use_devicesfile=1\n");
	pclose(lvm);
	path = format_text("%s/devices/%s",
			   getenv("LVM_SYSTEM_DIR") ?: "/etc/lvm", name);
	enabled = enabled && *name && !access(path, F_OK);
	free(path);
	return enabled;
}

void attach_advise_lvm_after_attach(const struct block *disk, const char *name)
{
	if (!is_physical_volume(disk))
		return;
	if (lvm_uses_devices_file())
		warning("LVM's devices file must list the new device instead of the disk; run 'lvmdevices --deldev %s' and 'lvmdevices --adddev /dev/mapper/%s'",
			disk->path, name);
	else
		warning("LVM will see this physical volume twice, and refuse to use it; reject %s in the global_filter of lvm.conf(5)",
			disk->path);
}

void attach_advise_lvm_after_detach(const struct block *disk, const char *top)
{
	if (!is_physical_volume(disk))
		return;
	if (lvm_uses_devices_file())
		warning("LVM's devices file must list the disk instead of %s; run 'lvmdevices --adddev %s'",
			top, disk->path);
	else
		warning("LVM must use %s again; take it out of the global_filter of lvm.conf(5)",
			disk->path);
}

void attach_remind_of_initramfs(void)
{
	warning("the initramfs has its own list of disks; run 'update-initramfs -u -k all' before you reboot");
}
