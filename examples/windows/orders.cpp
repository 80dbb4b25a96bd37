namespace shop {

enum class State : char { Open, Paid, Shipped };

struct Order {
    bool urgent;
    double price;
    State state;
    const char *customer;
    short quantity;
    int id;
    bool gift;
};

Order orders[16];

double total(const Order &order) {
    return order.price * order.quantity + (order.urgent ? 5 : 0);
}

}  // namespace shop

// The C runtime, which is not linked, would define this.
extern "C" {
int _fltused;
}

int start() {
    return shop::total(shop::orders[0]) > 0;
}
