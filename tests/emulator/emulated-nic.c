// SPDX-License-Identifier: GPL-2.0
/*
 * A network port of 10 and 100 Mb/s, for the netdev trigger. As one with a PHY
 * does, it knows its speeds only while it is up. Its file "carrier" is the cable.
 */

#include <linux/bitmap.h>
#include <linux/etherdevice.h>
#include <linux/ethtool.h>
#include <linux/module.h>
#include <linux/netdevice.h>

static struct net_device *nic;

static netdev_tx_t nic_start_xmit(struct sk_buff *skb, struct net_device *dev)
{
	dev_kfree_skb_any(skb);

	return NETDEV_TX_OK;
}

static int nic_change_carrier(struct net_device *dev, bool plugged)
{
	if (plugged)
		netif_carrier_on(dev);
	else
		netif_carrier_off(dev);

	return 0;
}

static int nic_get_link_ksettings(struct net_device *dev, struct ethtool_link_ksettings *link)
{
	if (!netif_running(dev))
		return -ENODEV;

	/* ethtool's first four link modes are 10 and 100 Mb/s, at half and full duplex. */
	bitmap_set(link->link_modes.supported, 0, 4);
	link->base.speed = SPEED_100;
	link->base.duplex = DUPLEX_FULL;

	return 0;
}

static const struct net_device_ops nic_ops = {
	.ndo_start_xmit = nic_start_xmit,
	.ndo_change_carrier = nic_change_carrier,
};

static const struct ethtool_ops nic_ethtool_ops = {
	.get_link_ksettings = nic_get_link_ksettings,
};

static int __init nic_init(void)
{
	int ret;

	nic = alloc_etherdev(0);
	if (!nic)
		return -ENOMEM;

	nic->netdev_ops = &nic_ops;
	nic->ethtool_ops = &nic_ethtool_ops;
	nic->needs_free_netdev = true;
	eth_hw_addr_random(nic);
	netif_carrier_off(nic);

	ret = register_netdev(nic);
	if (ret)
		free_netdev(nic);

	return ret;
}
module_init(nic_init);

static void __exit nic_exit(void)
{
	unregister_netdev(nic);
}
module_exit(nic_exit);

MODULE_AUTHOR("The st-led-vcom project <st-led-vcom@example.org>");
MODULE_DESCRIPTION("An emulated network port");
MODULE_LICENSE("GPL");
