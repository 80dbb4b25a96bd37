/** Names of every scheme, with constructs that the fixtures do not give. */
export const MANGLED_NAMES = [
  '_ZNSt6vectorIPFviESaIS1_EE12emplace_backIJRKS1_EEERS1_DpOT_',
  '_ZZN1a1fIiEEDTplfp_Lf3f800000EET_ENKUlTyRA3_S2_E_clIcEEDaM1AFvvREQrqXfp_NE',
  '_ZN1AcvT_IiEEv',
  '??$f@$1?x@@3HAV?$A@P6AXH@Z@@@?1??g@@YAXXZ@QEAAAEAY01HPEQA@@H0@Z',
  '??_C@_1M@ABCD@?$AAh?$AAe?$AAl?$BCl?$AAo?$AA?$AA@',
  '_RINvXs_C1aINtB5_u8gdel_5qahENtB5_1T1fFG_KCRL0_hEuDNtB5_1Tp1IjEL_Kc27_E',
  '_ZN1a28_$u7b$$u7b$closure$u7d$$u7d$17h0123456789abcdefE',
  '_D3foo3barQi6__initZ',
];
