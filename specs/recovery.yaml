# Which of five data centres should take over five virtual machines after a disaster, and how often to back them up.
#
# Transfer rates, sizes, times and the chance of an intact transfer: Silva et al., case study and Table 1.
# Assumed: both objectives, the range of backup periods and all prices.
version: 1
name: Five recovery sites

requirements:
  rto: {within: 2h, probability: 85%}
  rpo: {within: 1h, probability: 99%}

disaster_recovery:
  images: 5
  image_size: 4GiB
  backup_size: 512MiB
  detect: 30min
  start: 5min
  store: 1min
  success: 99.9%
  backup_every: 10min..24h
  backup_cost: 0.02
  sites:
    zurich:         {rate: 2.0701MiB/s, sd: 0.4019MiB/s, cost: 9000/yr}
    vienna:         {rate: 1.7412MiB/s, sd: 0.3270MiB/s, cost: 7500/yr}
    new_york:       {rate: 1.1253MiB/s, sd: 0.2126MiB/s, cost: 6000/yr}
    rio_de_janeiro: {rate: 0.6859MiB/s, sd: 0.1351MiB/s, cost: 4500/yr}
    sydney:         {rate: 0.5659MiB/s, sd: 0.1088MiB/s, cost: 5000/yr}
